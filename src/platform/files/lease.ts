/**
 * Keeps garbage collection away from the folders that running processes use.
 *
 * A process lists a folder in its lease before it looks whether the folder exists, and keeps the
 * lease locked until it ends. Listing and collecting exclude each other, for a moment each, so a
 * folder is either gone before the look or stays. A folder's own time stamp is its last use.
 */

import { makeDirectory, readDirectory, readText, remove } from "./files.ts";
import { lock, tryLock } from "./lock.ts";
import { join } from "./path.ts";

interface Lease {
  readonly list: string;
  readonly lock: Disposable | undefined;
  readonly folders: Set<string>;
}

const GATE = "gate";
const LIST = ".list";

/** By the folder in which they are registered. */
const leases = new Map<string, Lease>();

/** Holds `folder`, which need not exist yet, until this process ends. Gives it back. */
export function hold(registry: string, folder: string): string {
  try {
    if (!leases.get(registry)?.folders.has(folder)) enter(registry, folder);
  } catch {
    // A root that cannot be written to can still be built from.
  }
  markUsed(folder);
  return folder;
}

/** Tells whether it could. */
export function markUsed(path: string): boolean {
  try {
    const now = new Date();
    Deno.utimeSync(path, now, now);
    return true;
  } catch {
    // It is yet to be made, or is another user's.
    return false;
  }
}

/** Calls `collect` with the folders that are held. No process can add one until it returns. */
export async function withHeldFolders<T>(
  registry: string,
  signal: AbortSignal,
  collect: (held: ReadonlySet<string>) => T,
): Promise<T> {
  using _gate = await lock(join(registry, GATE), { signal });
  const names = readDirectory(registry).map(({ name }) => name);
  const held = names.filter((name) => name !== GATE && !name.endsWith(LIST)).flatMap((name) => {
    const path = join(registry, name);
    const abandoned = tryLock(path);
    if (!abandoned) return readText(path + LIST)?.split("\0") ?? [];
    abandoned[Symbol.dispose]();
    [path + LIST, path].forEach(remove);
    return [];
  });
  return collect(new Set(held));
}

function enter(registry: string, folder: string): void {
  makeDirectory(registry);
  using gate = Deno.openSync(join(registry, GATE), { create: true, read: true, write: true });
  gate.lockSync(false);
  const lease = leases.get(registry) ?? openLease(registry);
  Deno.writeTextFileSync(lease.list, `${folder}\0`, { append: true });
  lease.folders.add(folder);
}

/** The list is a file of its own, since Windows lets nobody else read a locked one. */
function openLease(registry: string): Lease {
  const path = join(registry, `${Deno.pid}-${Math.random().toString(36).slice(2)}`);
  const lease = { list: path + LIST, lock: tryLock(path), folders: new Set<string>() };
  leases.set(registry, lease);
  addEventListener("unload", () => {
    lease.lock?.[Symbol.dispose]();
    [lease.list, path].forEach(remove);
  });
  return lease;
}
