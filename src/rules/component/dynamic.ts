/**
 * Programs of the development way, which load their libraries as they start.
 *
 * Such a program is linked with a blank search path. What runs is a copy that is bound to one
 * version of each library: its search path names folders that never change. So it goes on working
 * whatever later builds do, wherever it is copied, and its file changes whenever its code does.
 */

import { type Action, type Binding, WHOLE_MARK } from "../../engine/action.ts";
import { outputDigest } from "../../engine/engine.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { dynamicSymbols } from "../../platform/files/elf.ts";
import { exists, readBytes } from "../../platform/files/files.ts";
import { basename, isInside, join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import type { Build } from "../build.ts";
import { libraryFolders, sharedLibraryName } from "./platform_rules.ts";
import type { Task } from "./task.ts";

/** Unit, module and name are z-encoded, and so have no underscore. */
export const HASKELL_SYMBOL =
  /^(stg_|[^_]+_[A-Z][^_]*_[^_]+_(closure|closure_tbl|(con_)?info|bytes|slow)$)/;

/**
 * All in a shared library that can leave a mark on a link with it, or make that link fail. Haskell's
 * own symbols are left out: if one that an object uses is gone, GHC compiles that object again.
 */
export function foreignSymbols({ engine }: Build, file: string): string {
  const symbols = dynamicSymbols(readBytes(file) ?? new Uint8Array());
  if (!symbols || engine.planned) return outputDigest(engine, file);
  const foreign = symbols.filter(({ name }) => !HASKELL_SYMBOL.test(name));
  return fingerprint(foreign.map((symbol) => JSON.stringify(symbol)).sort());
}

/** Once a unit's files have all been found, they stay where they are. */
const found = new WeakMap<InstalledUnit, string[]>();

/** The files of a unit's Haskell code. One that is missing is left out. */
export function sharedFiles(unit: InstalledUnit, toolchain: Toolchain): string[] {
  const files = found.get(unit) ??
    unit.haskellLibraries.flatMap((name) =>
      libraryFolders(unit).map((folder) => join(folder, sharedLibraryName(name, toolchain)))
        .find(exists) ?? []
    );
  if (files.length === unit.haskellLibraries.length) found.set(unit, files);
  return files;
}

const homes = new Map<string, string>();

/** The link must write the binding's `from`, with its `blank` as the search path. */
export function bindingOf(build: Build, task: Task, path: string): Binding {
  const { engine, layout } = build;
  const { paths, closure, component, toolchain } = task;
  const home = (owner: string) =>
    join(layout.state, "loaded", homes.getOrInsertComputed(owner, fingerprint).slice(0, 10));
  const folderOf = (files: Binding["folders"][number]["files"]) => ({
    path: join(home(paths.directory), fingerprint(files).slice(0, 16)),
    files,
  });
  // GHC's own libraries are in few folders, and find each other from where they are.
  const files = closure.filter(({ database }) => database)
    .flatMap(({ unit }) => sharedFiles(unit, toolchain));
  const isEditable = (file: string) => isInside(layout.state, file);
  const folders = [
    files.filter(isEditable).map((from) => ({
      from,
      copy: join(home(from), outputDigest(engine, from)),
    })),
    files.filter((file) => !isEditable(file)).map((from) => ({ from })),
  ].filter((some) => some.length > 0).map(folderOf);
  const others = closure.filter(({ unit, database }) =>
    unit.extraLibraries.length > 0 || !database || !found.has(unit)
  ).map(({ unit }) => unit);
  const searchPath = [
    ...new Set([
      ...folders.map((folder) => folder.path),
      ...others.flatMap(libraryFolders),
      ...component.extraLibraryDirectories.map((folder) => paths.locate(folder)),
    ]),
  ].join(":");
  const room = Math.ceil((new TextEncoder().encode(searchPath).length + 1) / ROOM) * ROOM;
  const users = [path, join(layout.binDirectory, basename(path))];
  const blank = "/cairn-search-path".padEnd(room, "_");
  const from = join(paths.directory, "linked", basename(path));
  return { kind: "bind", from, path, blank, searchPath, folders, users };
}

/** The blank grows in steps, so that the link is the same in any checkout. */
const ROOM = 1024;

export function bindAction({ paths }: Task, binding: Binding): Action {
  return {
    id: paths.action("bind"),
    isAtomic: true,
    // The command's key has paths relative to the project, which may have been moved.
    values: { "its search path": fingerprint(binding.searchPath) },
    inputs: [binding.from],
    outputs: [...binding.folders.map(({ path }) => join(path, WHOLE_MARK)), binding.path],
    operations: [binding],
  };
}
