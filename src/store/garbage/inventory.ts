/** Lists all that garbage collection may remove. It looks only into folders of Cairn's own. */

import { isMissing } from "../../platform/error.ts";
import { readBytes, readDirectory, stat } from "../../platform/files/files.ts";
import { basename, join } from "../../platform/files/path.ts";
import { sharedDirectory, stateDirectory } from "../../platform/files/state_folders.ts";
import type { Configuration } from "../../project/config/configuration.ts";
import { productFiles } from "../products.ts";
import { registeredUsers } from "../use.ts";

export const KINDS = [
  "Compiled packages",
  "Build products",
  "Documentation",
  "Sources",
  "Package indexes",
  "Option sets",
  "Unfinished work",
] as const;

export interface Item {
  readonly kind: typeof KINDS[number];
  readonly path: string;
  readonly bytes: number;
  /** In milliseconds since 1970. */
  readonly usedAt: number;
  /** Set when it has to stay however old it is. */
  readonly isNeeded?: boolean;
  /** Set when it goes however new it is. */
  readonly isUseless?: boolean;
}

/** A file under a temporary name has no lease, but none is written to for so long. */
const TEMPORARY_MS = 86_400_000;
const TEMPORARY = /^\..*\.tmp$/;

export function takeInventory(configuration: Configuration): Item[] {
  const shared = sharedDirectory(configuration);
  const below = (kind: Item["kind"], ...names: string[]) => itemsIn(kind, join(shared, ...names));
  return [
    ...withNeedsOfPrograms(configuration, below("Compiled packages", "store")),
    ...productFiles(configuration).map((file) => ({ kind: "Build products", ...file } as const)),
    ...below("Documentation", "documentation"),
    ...["trees", "generated", "revisions", "clones"]
      .flatMap((name) => below("Sources", "sources", name)),
    ...below("Package indexes", "sources", "indices"),
    ...optionSets(configuration),
    ...below("Unfinished work", "building"),
  ];
}

/** The bytes of the files below a path. Links are not followed, and what vanishes counts for none. */
export function sizeOf(path: string): number {
  try {
    const { isDirectory, size } = Deno.lstatSync(path);
    if (!isDirectory) return size;
    return readDirectory(path).reduce((sum, { name }) => sum + sizeOf(join(path, name)), 0);
  } catch (error) {
    if (isMissing(error)) return 0;
    throw error;
  }
}

export function lastUseOf(path: string): number | undefined {
  return stat(path)?.mtime?.getTime();
}

function itemsIn(kind: Item["kind"], folder: string, only = /(?:)/): Item[] {
  return foldersIn(folder).flatMap((path): Item[] => {
    const isTemporary = TEMPORARY.test(basename(path));
    const usedAt = lastUseOf(path);
    if (usedAt === undefined || !(isTemporary || only.test(basename(path)))) return [];
    const item = { kind, path, usedAt, bytes: sizeOf(path), isUseless: kind === "Unfinished work" };
    if (!isTemporary) return [item];
    return [{
      ...item,
      kind: "Unfinished work",
      isUseless: true,
      isNeeded: Date.now() - usedAt < TEMPORARY_MS,
    }];
  });
}

function foldersIn(folder: string): string[] {
  return readDirectory(folder).filter(({ isDirectory }) => isDirectory)
    .map(({ name }) => join(folder, name));
}

/** The newest of each package is the project's build itself, which is for `clean` to remove. */
function optionSets(configuration: Configuration): Item[] {
  const registered = registeredUsers(configuration, "projects").map(({ path }) => path);
  return [...new Set([configuration.workDirectory, ...registered])]
    .flatMap((workDirectory) => foldersIn(join(stateDirectory({ workDirectory }), "packages")))
    .flatMap((folder) => {
      const items = itemsIn("Option sets", folder, /^[\da-f]{10}$/);
      const [newest] = items.filter(({ kind }) => kind === "Option sets")
        .sort((left, right) => right.usedAt - left.usedAt);
      return items.map((item) =>
        item === newest
          ? { ...item, isNeeded: true }
          : isOutmoded(item)
          ? { ...item, isUseless: true }
          : item
      );
    });
}

/** The first release kept records beside its outputs. The log knows none of those outputs. */
function isOutmoded({ path }: Item): boolean {
  return foldersIn(path).some((folder) => stat(join(folder, "records")));
}

/** No build would bring back the data files or shared libraries of a program that was installed. */
function withNeedsOfPrograms(configuration: Configuration, entries: readonly Item[]): Item[] {
  const needed = new Set<Item>();
  for (const { path } of registeredUsers(configuration, "programs")) {
    const program = stat(path)?.isFile && readBytes(path);
    if (!program) continue;
    const text = new TextDecoder("latin1").decode(program);
    const keys = new Set(text.match(/-[\da-f]{20}-[\da-f]{12}(?=\/)/g));
    for (const entry of entries) if (keys.has(entry.path.slice(-34))) needed.add(entry);
  }
  return entries.map((entry) => needed.has(entry) ? { ...entry, isNeeded: true } : entry);
}
