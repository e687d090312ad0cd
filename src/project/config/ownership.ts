/** Keeps a command that runs as another user, as under `sudo`, from leaving files in the way. */

import { CairnError } from "../../platform/error.ts";
import { stat } from "../../platform/files/files.ts";
import { dirname } from "../../platform/files/path.ts";
import { currentIsolation } from "../../platform/process/isolation.ts";

const WRITABLE_BY_ALL = 0o002;

/** The folder, or the one that it would be made in, if that is another user's. */
export function foreignFolder(path: string): string | undefined {
  const user = Deno.uid();
  // A container may run as its image's user, and the Cairn that started it has checked.
  if (user === null || currentIsolation()?.kind === "docker") return undefined;
  for (let folder = path;; folder = dirname(folder)) {
    const info = stat(folder);
    // A folder such as `/tmp` is there for everyone to make folders in.
    if (info && folder !== path && info.mode! & WRITABLE_BY_ALL) return undefined;
    if (info) return info.uid === user ? undefined : folder;
    if (dirname(folder) === folder) return undefined;
  }
}

export function requireOwnership(path: string): void {
  const folder = foreignFolder(path);
  if (folder === undefined) return;
  const cause = `${folder === path ? "it" : `\`${folder}\``} belongs to another user`;
  throw new CairnError("S-8707", `Cannot use \`${path}\`: ${cause}`, {
    hint: "Files made now could be in that user's way. To go on, pass `--allow-different-user`.",
  });
}
