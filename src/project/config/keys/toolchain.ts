/** Which compiler is used, and how it is installed. */

import { hostPlatform } from "../../../platform/platform.ts";
import { knownArchitecture } from "../architectures.ts";
import { key, optionalKey } from "../key.ts";
import { defaultProgramsPath } from "../locations.ts";
import {
  boolean,
  choice,
  type Fields,
  fields,
  integer,
  list,
  mapped,
  matching,
  path,
  record,
  sha256,
  type Shape,
  text,
} from "../shapes.ts";
import { urlOrPath } from "../source_shapes.ts";
import { noEffect, standIn, works } from "../support.ts";

/** One download of `setup-info`. The two 7-Zip files have no platform and no version. */
export interface ToolDownload {
  readonly tool: "ghc" | "msys2" | "stack" | "sevenzexe" | "sevenzdll";
  readonly platform?: string;
  readonly version?: string;
  /** A URL, or an absolute path. */
  readonly location: string;
  readonly size?: number;
  readonly sha1?: string;
  readonly sha256?: string;
  readonly configureOptions?: readonly string[];
  readonly configureVariables?: Readonly<Record<string, string>>;
}

/** As in Stack, a path starts at the project's folder, whichever file has it. */
const archiveLocation: Shape<string> = {
  ...urlOrPath,
  read: (node, reading) =>
    urlOrPath.read(node, { ...reading, directory: reading.projectDirectory }),
};

const download = fields("a mapping with `url`", ({ optional, required }) => ({
  location: required("url", archiveLocation),
  version: optional("version", text),
  size: optional("content-length", integer(0)),
  sha1: optional("sha1", matching("40 hexadecimal digits", /^[\da-f]{40}$/i)),
  sha256: optional("sha256", sha256),
  configureOptions: optional("configure-opts", list(text)),
  configureVariables: optional("configure-env", record(text, text)),
}));

function readDownloads({ optional }: Fields): ToolDownload[] {
  const byVersion = mapped(
    record(text, download),
    Object.entries<ReturnType<typeof download.read>>,
  );
  const versioned = (["ghc", "stack"] as const).flatMap((tool) =>
    Object.entries(optional(tool, record(text, byVersion)) ?? {}).flatMap(([platform, versions]) =>
      versions.map(([version, entry]) => ({ ...entry, tool, platform, version }))
    )
  );
  const msys = Object.entries(optional("msys2", record(text, download)) ?? {})
    .map(([platform, entry]) => ({ ...entry, tool: "msys2" as const, platform }));
  const sevenZip = (["sevenzexe", "sevenzdll"] as const).flatMap((tool) => {
    const entry = optional(`${tool}-info`, download);
    return entry ? [{ ...entry, tool }] : [];
  });
  // Stack's own list still has these tools, which nothing installs.
  optional("portable-git", download);
  optional("ghcjs", record(text, byVersion));
  return [...versioned, ...msys, ...sevenZip];
}

export const setupInfo: Shape<readonly ToolDownload[]> = fields(
  "a mapping from tools to their downloads",
  readDownloads,
);

/** These become parts of file names. */
const label = matching("a name of letters, digits, `-`, `_` and `.`", /^[\w.-]*$/);
const architecture = mapped(label, (name) => knownArchitecture(name) ?? name);
const build = mapped(label, (name) => name || "standard");
const variant = mapped(
  build,
  (name) => /^(standard|integersimple|int-native|custom-.*)$/.test(name) ? name : `custom-${name}`,
);

const withoutMsys = noEffect("Cairn does not install MSYS2; it uses the tools on the `PATH`");
const untested = noEffect("Cairn only checks that GHC is 9.0 or later");

export const toolchainKeys = {
  "system-ghc": key(boolean, false, "Use a GHC from the `PATH`. Docker and Nix imply it.", works, {
    flag: "--[no-]system-ghc",
  }),
  "compiler-check": key(
    choice("match-minor", "match-exact", "newer-minor"),
    "match-minor",
    "How closely GHC's version must match.",
    works,
  ),
  "skip-ghc-check": key(boolean, false, "Accept a GHC of any version.", works, {
    flag: "--[no-]skip-ghc-check",
  }),
  "install-ghc": key(boolean, true, "Install GHC when it is missing.", standIn, {
    flag: "--[no-]install-ghc",
  }),
  "arch": key(architecture, hostPlatform.arch, "The processor that GHC is for.", works, {
    flag: "--arch ARCH",
  }),
  "ghc-variant": key(variant, "standard", "A variant of GHC, such as `int-native`.", standIn, {
    flag: "--ghc-variant VARIANT",
  }),
  "ghc-build": optionalKey(
    build,
    "A build of GHC for certain system libraries, such as `tinfo6`.",
    standIn,
    { flag: "--ghc-build BUILD" },
  ),
  "local-programs-path": key(
    path,
    (around) => defaultProgramsPath(around, around.stackRoot),
    "Where compilers are installed.",
    standIn,
  ),
  "setup-info": key(setupInfo, [], "Downloads of compilers and tools.", standIn, {
    merge: "highest-first",
  }),
  "setup-info-locations": optionalKey(
    list(urlOrPath),
    "Lists of such downloads, instead of Stack's.",
    standIn,
    { merge: "highest-first", flag: "--setup-info-yaml URL" },
  ),
  "with-gcc": optionalKey(path, "The C compiler.", works, { flag: "--with-gcc PATH" }),
  "compiler-repository": key(
    text,
    "https://gitlab.haskell.org/ghc/ghc.git",
    "The repository for a GHC built from source.",
    standIn,
  ),
  "compiler-target": key(
    text,
    ({ os }) => os === "windows" ? "reloc-binary-dist" : "binary-dist",
    "The Hadrian target for such a GHC.",
    standIn,
  ),
  "compiler-bindist-path": key(
    text,
    ({ os }) => os === "windows" ? "_build/reloc-bindist" : "_build/bindist",
    "Where that target leaves its result.",
    standIn,
  ),
  "install-msys": optionalKey(
    boolean,
    "On Windows, install MSYS2 when it is missing.",
    withoutMsys,
    { flag: "--[no-]install-msys" },
  ),
  "skip-msys": key(boolean, false, "On Windows, do without MSYS2.", withoutMsys, {
    flag: "--[no-]skip-msys",
  }),
  "msys-environment": optionalKey(
    choice("CLANG32", "CLANG64", "CLANGARM64", "MINGW32", "MINGW64", "UCRT64"),
    "On Windows, the MSYS2 environment.",
    withoutMsys,
  ),
  "notify-if-ghc-untested": key(
    boolean,
    true,
    "Warn of a GHC newer than the tested ones.",
    untested,
  ),
  "notify-if-cabal-untested": key(
    boolean,
    true,
    "Warn of a Cabal newer than the tested ones.",
    untested,
  ),
  "notify-if-arch-unknown": key(
    boolean,
    true,
    "Warn of an `arch` that Cabal does not know.",
    works,
  ),
  "notify-if-base-not-boot": key(
    boolean,
    true,
    "Warn when `base` is not the one that came with GHC.",
    works,
  ),
};
