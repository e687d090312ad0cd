/** Where the commands of a build differ between systems and between builds of GHC. */

import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { compareVersions, showVersion } from "../../haskell/cabal/version.ts";
import { type Platform, sharedLibraryExtension } from "../../platform/platform.ts";
import type { Invocation } from "../../platform/process/process.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";

/** For a C compiler that links. Windows has no search path inside a program. */
export function runPathOptions({ os }: Platform, folders: readonly string[]): string[] {
  return os === "windows" ? [] : folders.map((folder) => `-Wl,-rpath,${folder}`);
}

/** `library` is a word of a unit's `hs-libraries`. */
export function sharedLibraryName(library: string, { version, platform }: Toolchain): string {
  return `lib${library}-ghc${showVersion(version)}.${sharedLibraryExtension(platform)}`;
}

/** Where GHC looks for a unit's shared libraries. */
export function libraryFolders(unit: InstalledUnit): readonly string[] {
  const { dynamicLibraryDirectories, libraryDirectories } = unit;
  return dynamicLibraryDirectories.length > 0 ? dynamicLibraryDirectories : libraryDirectories;
}

type FrameworkUser = Pick<InstalledUnit, "frameworks" | "frameworkDirectories">;

/** For a C compiler. Only macOS has frameworks. */
export function frameworkOptions(
  { os }: Platform,
  users: readonly FrameworkUser[],
): { compiling: string[]; linking: string[] } {
  if (os !== "osx") return { compiling: [], linking: [] };
  const compiling = users.flatMap((user) => user.frameworkDirectories).map((path) => `-F${path}`);
  const names = users.flatMap((user) => user.frameworks);
  return { compiling, linking: [...compiling, ...names.flatMap((name) => ["-framework", name])] };
}

export function archiverTakesResponseFile(info: Toolchain["info"]): boolean {
  return info["ar supports at file"] === "YES";
}

/**
 * `q` appends, where `r` would keep only one of `A/M.o` and `B/M.o`. `D` zeroes time stamps. A GHC
 * that cannot merge objects, as on Windows, writes archives in their place; `L` adds the members of
 * those, but only LLVM's `ar` has it.
 */
export function archiverMode(info: Toolchain["info"]): string {
  const flattens = info["ar supports -L"] === "YES";
  return `qcs${archiverTakesResponseFile(info) ? "D" : ""}${flattens ? "L" : ""}`;
}

/** Below the system's limit, by enough for a wrapper's own words and for the environment. */
function longestCommand({ os }: Platform): number {
  return os === "windows" ? 30_000 : 120_000;
}

/**
 * The arguments, with `@file` in place of most if they are too long and the tool can take that.
 * `save` writes the words to a response file, and gives its path.
 */
export function fitCommandLine(
  { platform, version, programs }: Pick<Toolchain, "platform" | "version" | "programs">,
  { program, arguments: words }: Invocation,
  save: (words: readonly string[]) => string,
): readonly string[] {
  const takesFile = program === programs.ghc
    ? compareVersions(version, [9, 4]) >= 0
    : program === programs.haddock || program === programs.hsc2hs;
  // A word may need a pair of quotes besides its space.
  const length = words.reduce((sum, word) => sum + word.length + 3, program.length);
  if (!takesFile || length <= longestCommand(platform)) return words;
  const { runtime, own } = separateRuntimeOptions(words);
  return [`@${save(own)}`, ...runtime];
}

/** A Haskell program's runtime takes its options before the program can read any file. */
export function separateRuntimeOptions(
  words: readonly string[],
): { runtime: string[]; own: string[] } {
  const parts = { runtime: [] as string[], own: [] as string[] };
  let isForRuntime = false;
  for (const word of words) {
    parts[isForRuntime || /^[+-]RTS$/.test(word) ? "runtime" : "own"].push(word);
    if (/^[+-]RTS$/.test(word)) isForRuntime = word === "+RTS";
  }
  return parts;
}
