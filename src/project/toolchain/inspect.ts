/** Asking one GHC about itself. The answers are kept until one of its files changes. */

import { splitTokens } from "../../haskell/cabal/installed_fields.ts";
import { parseVersion, showVersion, type Version } from "../../haskell/cabal/version.ts";
import { CairnError } from "../../platform/error.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { memoize } from "../../platform/files/memo.ts";
import { dirname, isAbsolute, join } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { fingerprint } from "../../platform/hash.ts";
import { executableName, hostPlatform, type Platform } from "../../platform/platform.ts";
import { perIsolation } from "../../platform/process/isolation.ts";
import { capture, run } from "../../platform/process/tool.ts";
import { readDatabase } from "./database.ts";
import type { Toolchain } from "./toolchain.ts";

interface Inspection {
  readonly stackRoot: string;
  /** Where the tools that GHC names without a folder are looked for. */
  readonly searchPath: readonly string[];
  /** A C compiler to use instead of the one that GHC names. */
  readonly cc?: string;
  readonly inputs: Inputs;
  readonly signal?: AbortSignal;
}

/** All that does not depend on the `PATH`. Here, `identity` does not yet cover the C toolchain. */
type Facts = Omit<Toolchain, "programs"> & {
  readonly programs: Omit<Toolchain["programs"], "cc" | "ar">;
};

/** These come with GHC and cannot be replaced, so their ABIs tell its builds apart. */
export const WIRED_IN: readonly string[] = [
  "rts",
  "ghc-prim",
  "ghc-bignum",
  "ghc-internal",
  "base",
  "template-haskell",
];

/** The memo's name is only a hint, since the question in it has the whole path. */
const MEMO_NAME_LENGTH = 150;

export async function inspectCompiler(ghc: string, inspection: Inspection): Promise<Toolchain> {
  const { stackRoot, searchPath, inputs, signal } = inspection;
  const name = encodeURIComponent(ghc).slice(-MEMO_NAME_LENGTH);
  const memo = join(sharedDirectory({ stackRoot }), perIsolation("compilers"), name);
  const facts = await memoize(`${memo}.json`, ghc, inputs, (own) => askGhc(ghc, own, signal));
  const locate = (key: string, usual: string) => {
    const command = facts.info[key] || usual;
    return isAbsolute(command) ? command : inputs.which(command, searchPath) ?? command;
  };
  const cc = inspection.cc ?? locate("C compiler command", "cc");
  const ar = locate("ar command", "ar");
  // A chosen compiler may be a script that adds options, which its version does not show.
  const chosen = inspection.cc ? [inputs.digest(cc)] : [];
  const identity = await memoize(
    `${memo}.c.json`,
    [facts.identity, cc, ...chosen].join(" "),
    inputs,
    async (own) =>
      fingerprint([perIsolation(facts.identity), await describeC(cc, own, signal), ...chosen]),
  );
  return { ...facts, identity, programs: { ...facts.programs, cc, ar } };
}

async function askGhc(ghc: string, inputs: Inputs, signal?: AbortSignal): Promise<Facts> {
  inputs.stamp(ghc);
  const invocation = { program: ghc, arguments: ["--info"], variables: { GHC_ENVIRONMENT: "-" } };
  const info = parseInfo(await capture("ask GHC about itself", invocation, { signal }));
  const { LibDir: library, "Global Package DB": globalDatabase, "Target platform": target } = info;
  const version = parseVersion(info["Project version"] ?? "");
  if (!version || !library || !globalDatabase || !target) {
    throw new CairnError("S-4878", `Cannot use \`${ghc}\`: its \`--info\` is not that of a GHC`);
  }
  // `ghc` is usually a script; the compiler itself is in one of two places.
  for (const file of ["settings", "bin/ghc", "../bin/ghc"]) inputs.stamp(join(library, file));
  inputs.stamp(join(globalDatabase, "package.cache"));

  const { binDirectory, programs } = locatePrograms(ghc, version, inputs);
  const globalUnits = await readDatabase({ programs, info }, globalDatabase, signal);
  const abis = globalUnits.filter((unit) => WIRED_IN.includes(unit.package))
    .map(({ id, abi }) => `${id} ${abi}`).sort();
  return {
    version,
    platform: parsePlatform(target),
    identity: fingerprint([portableSettings(info), abis]),
    programs,
    binDirectory,
    globalDatabase,
    globalUnits,
    isDynamic: info["GHC Dynamic"] === "YES",
    info,
  };
}

/** Those that do not say where GHC is installed. */
export function portableSettings(info: Toolchain["info"]): [string, string][] {
  return Object.entries(info).filter(([, value]) => !/[/\\]/.test(value));
}

/** `ghc --info` shows a Haskell list of pairs of strings. */
export function parseInfo(text: string): Record<string, string> {
  const pairs = text.matchAll(/\(("(?:[^"\\]|\\.)*"),("(?:[^"\\]|\\.)*")\)/g);
  return Object.fromEntries([...pairs].map(([, key, value]) => [key, value].map(parseString)));
}

/** In an ASCII locale, GHC shows each high byte of a path as a lone surrogate. */
function parseString(literal = ""): string {
  return (splitTokens(literal)[0] ?? "").replace(
    /[\udc80-\udcff]+/gu,
    (bytes) => new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0))),
  );
}

/** From a triple such as `aarch64-apple-darwin`. */
export function parsePlatform(triple: string): Platform {
  const [arch = "", ...rest] = triple.split("-");
  const os = rest.includes("linux") ? "linux" : rest.at(-1) ?? "";
  return {
    os: os.replace(/^darwin.*/, "osx").replace(/^mingw32$/, "windows"),
    arch: arch.replace(/^i\d86$/, "i386").replace(/^powerpc/, "ppc").replace(/^arm64$/, "aarch64")
      .replace(/^armv\d.*/, "arm"),
  };
}

/** Beside a link such as GHCup's `ghc-9.6.6`, plain `ghc` and `ghc-pkg` may be another version's. */
function locatePrograms(
  ghc: string,
  version: Version,
  inputs: Inputs,
): Pick<Facts, "binDirectory" | "programs"> {
  const real = Deno.realPathSync(ghc);
  const folders = [dirname(ghc), dirname(real)];
  const binDirectory = folders.find((folder) => {
    const plain = inputs.which("ghc", [folder]);
    if (plain) inputs.stamp(plain);
    return plain && Deno.realPathSync(plain) === real;
  }) ?? dirname(ghc);
  const suffix = showVersion(version);
  const locate = (name: string) =>
    [`${name}-${suffix}`, `${name}-ghc-${suffix}`, name]
      .map((file) => inputs.which(file, [binDirectory, ...folders])).find(Boolean);
  const ghcPkg = locate("ghc-pkg") ?? inputs.which("ghc-pkg");
  if (!ghcPkg) {
    throw new CairnError("S-4764", `Cannot use \`${ghc}\`: there is no \`ghc-pkg\` beside it`);
  }
  const expected = (name: string) =>
    locate(name) ?? inputs.which(name) ?? join(binDirectory, executableName(name, hostPlatform));
  return {
    binDirectory,
    programs: {
      ghc,
      ghcPkg,
      hsc2hs: expected("hsc2hs"),
      runghc: expected("runghc"),
      haddock: expected("haddock"),
      hpc: expected("hpc"),
    },
  };
}

/** Has a C compiler print its macros and those of the C library. */
export const C_QUESTION: readonly string[] = ["-E", "-dD", "-include", "limits.h", "-x", "c", "-"];

/** The versions of the C compiler and the C library. If they are broken, GHC will say so. */
export async function describeC(
  cc: string,
  inputs: Inputs,
  signal?: AbortSignal,
): Promise<string[]> {
  if (!isAbsolute(cc)) return [];
  inputs.stamp(cc);
  if (inputs.presence(cc) !== "executable") return [];
  const { stdout } = await run({ program: cc, arguments: C_QUESTION }, { signal });
  // This header holds glibc's version, and so is replaced whenever that changes.
  const features = /^# \d+ "(.*\/features\.h)"/m.exec(stdout)?.[1];
  if (features) inputs.stamp(features);
  return versionsOfC(stdout);
}

export function versionsOfC(macros: string): string[] {
  return macros.match(/^#define (?:__VERSION__|__GLIBC__|__GLIBC_MINOR__)\s.*/gm) ?? [];
}
