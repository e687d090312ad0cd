/** Removes what has not been used for long, or does not fit, and that no running process holds. */

import { describeCause } from "../../platform/error.ts";
import { exists, realPath, remove, temporaryName } from "../../platform/files/files.ts";
import { withHeldFolders } from "../../platform/files/lease.ts";
import { basename, dirname, join } from "../../platform/files/path.ts";
import type { Context } from "../../project/context.ts";
import { leaseRegistry } from "../../project/sources/held.ts";
import { Store } from "../store.ts";
import { registeredUsers } from "../use.ts";
import { type Item, lastUseOf, takeInventory } from "./inventory.ts";

interface Policy {
  readonly maxAgeMs?: number;
  readonly maxBytes?: number;
  readonly dryRun: boolean;
}

interface Collection {
  readonly items: readonly Item[];
  /** Those that were removed, or in a dry run would be. */
  readonly removed: readonly Item[];
}

export async function collectGarbage(context: Context, policy: Policy): Promise<Collection> {
  const { configuration, signal } = context;
  const items = takeInventory(configuration);
  // Builds wait while this runs, so folders are only renamed here. None is ever seen half gone.
  const chosen = await withHeldFolders(leaseRegistry(configuration), signal, (leased) => {
    // One root or project may be reached by several paths.
    const held = new Set([...leased].map(realPath));
    const isFree = ({ path, usedAt, isNeeded }: Item) =>
      !isNeeded && !held.has(realPath(path)) && lastUseOf(path) === usedAt;
    return choose(items, isFree, policy, Date.now()).flatMap((item) => {
      const aside = policy.dryRun ? item.path : setAside(context, item.path);
      return aside ? [{ item, aside }] : [];
    });
  });
  const removed = chosen.map(({ item }) => item);
  if (policy.dryRun) return { items, removed };

  const store = new Store(configuration);
  for (const { item, aside } of chosen) {
    remove(aside);
    if (item.kind === "Compiled packages") remove(store.marks(basename(item.path)));
  }
  for (const kind of ["projects", "programs"] as const) {
    for (const { record, path } of registeredUsers(configuration, kind)) {
      if (!exists(path)) remove(record);
    }
  }
  return { items, removed };
}

/** What was used longest ago goes first. */
function choose(
  items: readonly Item[],
  isFree: (item: Item) => boolean,
  { maxAgeMs = Infinity, maxBytes = Infinity }: Policy,
  now: number,
): Item[] {
  const age = ({ isUseless, usedAt }: Item) => isUseless ? Number.MAX_VALUE : now - usedAt;
  let total = items.reduce((sum, { bytes }) => sum + bytes, 0);
  return items.filter(isFree).sort((left, right) => age(right) - age(left)).filter((item) => {
    const goes = item.isUseless || age(item) >= maxAgeMs || total > maxBytes;
    if (goes) total -= item.bytes;
    return goes;
  });
}

function setAside({ emit }: Context, path: string): string | undefined {
  const aside = temporaryName(join(dirname(path), "removed"));
  try {
    Deno.renameSync(path, aside);
    return aside;
  } catch (cause) {
    const text = `Cannot remove \`${path}\`: ${describeCause(cause)}`;
    emit({ kind: "message", level: "warning", text });
    return undefined;
  }
}
