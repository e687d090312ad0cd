/** Tells of faster linkers, once for each Stack root. */

import { exists, writeAtomically } from "../../../platform/files/files.ts";
import { join } from "../../../platform/files/path.ts";
import type { Job } from "../../../engine/executor.ts";

/** A shorter link is not worth anyone's attention. */
const NOTICEABLE_MS = 1000;
/** Both take a third of gold's time, and less of that of GNU's default linker. */
const SHARE_SAVED = 2 / 3;

/** `milliseconds` is what the linker took without GHC. `shared` is the folder that remembers. */
export function adviseLinker(shared: string, { action, emit }: Job, milliseconds: number): void {
  const mark = join(shared, "linker-advice");
  if (milliseconds < NOTICEABLE_MS || !action.step || exists(mark)) return;
  writeAtomically(mark, "");
  const seconds = (share: number) => `${(milliseconds * share / 1000).toFixed(1)} s`;
  const text = `The linker took ${seconds(1)} for \`${action.step.subject}\`. ` +
    `Install mold or lld, and Cairn will save about ${seconds(SHARE_SAVED)} of each such link.`;
  emit({ kind: "message", level: "info", text });
}
