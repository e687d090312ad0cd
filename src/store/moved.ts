/** Entries in a Stack root that was moved or copied: they still name the store that they were in. */

import { realPath, remove, walk, writeAtomically } from "../platform/files/files.ts";
import { dirname, join } from "../platform/files/path.ts";
import { renewDigests } from "./entry.ts";
import { writeChecksums } from "./integrity.ts";
import { isSigned, machinePathIn } from "./machine_paths.ts";
import { readProvenance, writeProvenance } from "./provenance.ts";
import { fitsField, relocate } from "./relocation.ts";

export function hasMoved(entry: string): boolean {
  const [before, now] = [readProvenance(entry)?.store, dirname(entry)];
  return before !== undefined && before !== now && realPath(before) !== realPath(now);
}

/** Makes the entry work where it is now, or else removes it. The caller holds its lock. */
export function relocateEntry(entry: string, places: readonly string[]): void {
  const provenance = readProvenance(entry)!;
  const store = dirname(entry);
  const left = provenance.places.filter((place) => !places.includes(place));
  if (!fitsField(store) || !fitsField(provenance.store)) return remove(entry);
  for (const name of walk(entry)) {
    const content = Deno.readFileSync(join(entry, name));
    const isRewritten = !isSigned(content) && relocate(content, provenance.store, store);
    if (machinePathIn(name, content, left)) return remove(entry);
    if (isRewritten) writeAtomically(join(entry, name), content);
  }
  renewDigests(entry, store);
  writeChecksums(entry);
  writeProvenance(entry, { ...provenance, store, places });
}
