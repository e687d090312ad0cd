/**
 * How a loop tells `status` where it stands: a file with its verdict and the inputs that it is about.
 *
 * The reader compares those inputs itself, so it is right even about a save that the loop has not
 * noticed yet. The loop holds a lock beside the file, which the system releases however it dies. Both
 * are in the Stack root, where a broken project file or a removed work folder cannot hide them.
 */

import { tolerate } from "../../platform/error.ts";
import {
  encodeState,
  exists,
  readDirectory,
  readState,
  realPath,
  remove,
  writeAtomically,
  writeState,
} from "../../platform/files/files.ts";
import { Inputs, type Observation } from "../../platform/files/inputs.ts";
import { tryLock } from "../../platform/files/lock.ts";
import { basename, dirname, isInside, join } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { quickHash } from "../../platform/hash.ts";
import { sharedFolders } from "../../platform/process/isolation.ts";
import { withoutSecrets } from "../../platform/text/secrets.ts";
import { type ConfigurationOptions, hostOf } from "../../project/config/load.ts";
import {
  globalProjectFile,
  locateProjectFile,
  locateRoots,
} from "../../project/config/locations.ts";
import type { JsonVerdict } from "../../report/json.ts";

export interface RoundOutcome {
  readonly verdict: JsonVerdict;
  readonly finishedAt: number;
  readonly observations: readonly Observation[];
}

interface LoopStatus {
  readonly projectFile: string;
  readonly pid: number;
  /** Absent during a round. */
  readonly outcome?: RoundOutcome;
}

/** Where the loops of one project keep their status files. */
interface StatusLocation {
  readonly folder: string;
  readonly projectFile: string;
}

export function locateStatusFiles(options: ConfigurationOptions): StatusLocation {
  const inputs = new Inputs();
  const host = hostOf(options, inputs);
  const roots = locateRoots(host, options.stackRoot);
  const found = locateProjectFile(host, options.projectFile, (path) => inputs.isFile(path)) ??
    globalProjectFile(host, roots.stackRoot);
  const projectFile = join(realPath(dirname(found)), basename(found));
  return { folder: join(sharedDirectory(roots), "loops"), projectFile };
}

/** What the project's newest running loop has written. The files of dead ones are removed. */
export function readLoopStatus({ folder, projectFile }: StatusLocation): LoopStatus | undefined {
  const names = readDirectory(folder).map(({ name }) => name)
    .filter((name) => name.startsWith(prefixOf(projectFile)) && name.endsWith(".json"));
  for (const name of names.reverse()) {
    const file = join(folder, name);
    using unheld = tryLock(`${file}.lock`, true);
    if (unheld) removeWithLock(file);
    const status = readState<LoopStatus>(file, { pid: 0 });
    if (status?.projectFile === projectFile) return status;
  }
  return undefined;
}

export class StatusFile implements Disposable {
  #held?: { file: string; projectFile: string; lock?: Disposable };

  /** Failing to write is no reason to stop watching, so it is only passed to `warn`, once. */
  constructor(options: ConfigurationOptions, private readonly warn: (text: string) => void) {
    this.#attempt(() => {
      const location = locateStatusFiles(options);
      // Reading clears away what killed loops have left.
      readLoopStatus(location);
      const name = `${prefixOf(location.projectFile)}${Date.now()}-${Deno.pid}.json`;
      this.#held = { file: join(location.folder, name), projectFile: location.projectFile };
    });
  }

  /** Without an outcome, says that a round is running. */
  write(outcome?: RoundOutcome): void {
    if (!this.#held) return;
    const held = this.#held;
    const { file, projectFile } = held;
    const status: LoopStatus = { projectFile, pid: Deno.pid, outcome: outcome && forHost(outcome) };
    this.#attempt(() => {
      // A lock whose file was removed with the Stack root tells a reader nothing.
      if (!exists(`${file}.lock`)) {
        held.lock?.[Symbol.dispose]();
        held.lock = undefined;
      }
      held.lock ??= tryLock(`${file}.lock`);
      const text = encodeState(status);
      if (withoutSecrets(text) === text) writeAtomically(file, text);
      else writeState(file, JSON.parse(withoutSecrets(JSON.stringify(status))));
    });
  }

  [Symbol.dispose](): void {
    const held = this.#held;
    this.#held = undefined;
    held?.lock?.[Symbol.dispose]();
    if (held) this.#attempt(() => removeWithLock(held.file));
  }

  #attempt(action: () => void): void {
    tolerate(action, (error) => {
      this.warn(`\`cairn status\` will not find this loop. ${error.message}`);
      // An old file that stayed would be a wrong answer.
      this[Symbol.dispose]();
    });
  }
}

/** `status` runs on the host, where the files of a container's image are other files, or none. */
function forHost(outcome: RoundOutcome): RoundOutcome {
  const shared = sharedFolders();
  if (!shared) return outcome;
  const observations = outcome.observations.filter((seen) =>
    "path" in seen && shared.some((folder) => isInside(folder, seen.path))
  );
  return { ...outcome, observations };
}

function prefixOf(projectFile: string): string {
  return `${quickHash(projectFile).toString(16)}-`;
}

function removeWithLock(file: string): void {
  remove(file);
  remove(`${file}.lock`);
}
