/** Stack's names for builds of GHC. Using the same ones lets each tool reuse the other's. */

import { compareVersions, showVersion, type Version } from "../../haskell/cabal/version.ts";
import { join } from "../../platform/files/path.ts";
import { hostPlatform, type Platform } from "../../platform/platform.ts";
import { perIsolation } from "../../platform/process/isolation.ts";
import type { Configuration } from "../config/configuration.ts";

/** What decides which builds of GHC run on a machine. */
export interface SystemFacts {
  /** The file names of shared libraries. */
  readonly libraries: ReadonlySet<string>;
  readonly glibc?: Version;
  /** As `uname -r` prints it. */
  readonly release: string;
}

const PLATFORM_KEYS: Readonly<Record<string, string>> = {
  "i386-linux": "linux32",
  "x86_64-linux": "linux64",
  "arm-linux": "linux-armv7",
  "aarch64-linux": "linux-aarch64",
  "sparc-linux": "linux-sparc",
  "i386-osx": "macosx",
  "x86_64-osx": "macosx",
  "aarch64-osx": "macosx-aarch64",
  "i386-freebsd": "freebsd32",
  "x86_64-freebsd": "freebsd64",
  "aarch64-freebsd": "freebsd-aarch64",
  "i386-openbsd": "openbsd32",
  "x86_64-openbsd": "openbsd64",
  "i386-windows": "windows32",
  "x86_64-windows": "windows64",
};

/** The suffixes of all the builds that `suitableBuilds` can give, on any machine. */
export const USUAL_BUILD = /^(-(musl|tinfo6(-libc6-pre232)?|ncurses6|gmp4|ino64|maj\d.*))?$/;

export function platformOf(configuration: Configuration): Platform {
  return { os: hostPlatform.os, arch: configuration.get("arch") };
}

/** Where compilers are installed for the configured platform. */
export function programsDirectory(configuration: Configuration): string {
  const { arch, os } = platformOf(configuration);
  return join(configuration.get("local-programs-path"), perIsolation(`${arch}-${os}`));
}

/** A GHC that is built from a commit. `name` is also that of its installation. */
export interface SourceBuild {
  readonly name: string;
  readonly commit: string;
  readonly flavour: string;
}

export type WantedCompiler = Version | SourceBuild;

export function showCompiler(wanted: WantedCompiler): string {
  return "commit" in wanted ? wanted.name : `ghc-${showVersion(wanted)}`;
}

/** Reads `ghc-git-COMMIT-FLAVOUR`. */
export function sourceBuildOf(name: string): SourceBuild | undefined {
  const [, commit, flavour] = /^ghc-git-([\w.]+)-([\w.+-]+)$/.exec(name) ?? [];
  return commit && flavour ? { name, commit, flavour } : undefined;
}

/** How `setup-info` names a platform. */
export function platformKey({ arch, os }: Platform): string | undefined {
  return PLATFORM_KEYS[`${arch}-${os}`];
}

/** A variant or a build as it stands in a name. */
export function suffixOf(name: string): string {
  return name === "standard" ? "" : `-${name}`;
}

/** The best first. */
export function suitableBuilds(os: string, { libraries, glibc, release }: SystemFacts): string[] {
  const [major = "0", minor = "0"] = release.match(/\d+/g) ?? [];
  if (os === "freebsd" && Number(major) >= 12) return ["ino64"];
  if (os === "openbsd") return [`maj${major}-min${minor}`];
  if (os !== "linux") return ["standard"];
  if (libraries.has("libc.musl-x86_64.so.1")) return ["musl"];
  const withGmp = (library: string) => libraries.has(library) && libraries.has("libgmp.so.10");
  const isRecent = glibc && compareVersions(glibc, [2, 32]) >= 0;
  const builds = [
    withGmp("libtinfo.so.6") ? isRecent ? "tinfo6" : "tinfo6-libc6-pre232" : "standard",
    withGmp("libtinfo.so.5") && "standard",
    withGmp("libncursesw.so.6") && "ncurses6",
    libraries.has("libgmp.so.3") && "gmp4",
  ];
  return [...new Set(builds.filter((build) => build !== false))];
}
