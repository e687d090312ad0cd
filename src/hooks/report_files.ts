/** The errors file and the log that hooks read. Each Cairn process has a folder of its own. */

import { readDirectory, remove, stat, writeAtomically } from "../system/files.ts";
import { join } from "../system/path.ts";
import { quickfixList, type Verdict } from "./verdict.ts";

/** An editor that a hook has told of the files may read them after Cairn has exited. */
const KEEP_MS = 60_000;

export class ReportFiles {
  /** Unique even among containers that share the project, where process ids repeat. */
  readonly name = `${Deno.pid}-${crypto.randomUUID().slice(0, 8)}`;
  #tidied = false;

  /** Gives the variables that name the files. */
  write(stateDirectory: string, verdict: Verdict, log: string): Record<string, string> {
    const parent = join(stateDirectory, "hooks");
    const folder = join(parent, this.name);
    const [errorsFile, logFile] = [join(folder, "errors.txt"), join(folder, "log.txt")];
    // No source is in this folder, so every path is absolute, and resolves wherever an editor is.
    writeAtomically(errorsFile, quickfixList(verdict, folder));
    writeAtomically(logFile, log);
    if (!this.#tidied) {
      this.#tidied = true;
      removeAbandoned(parent);
    }
    return { HOOK_FW_ERRORS_FILE: errorsFile, HOOK_FW_LOG_FILE: logFile };
  }
}

/** A mistake here costs little: a loop that still runs writes its files again in its next round. */
function removeAbandoned(parent: string): void {
  for (const { name } of readDirectory(parent)) {
    const folder = join(parent, name);
    const age = Date.now() - (stat(folder)?.mtime?.getTime() ?? Date.now());
    if (age > KEEP_MS && !isRunning(parseInt(name))) remove(folder);
  }
}

function isRunning(id: number): boolean {
  try {
    Deno.kill(id, 0);
    return true;
  } catch (error) {
    return error instanceof Deno.errors.PermissionDenied;
  }
}
