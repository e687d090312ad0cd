/** The files that hooks read. Each Cairn process has a folder of its own. */

import { tolerate } from "../../platform/error.ts";
import { readDirectory, remove, stat, writeAtomically } from "../../platform/files/files.ts";
import { basename, join } from "../../platform/files/path.ts";
import { withoutSecrets } from "../../platform/text/secrets.ts";
import { listProblems } from "../../report/errors_file.ts";
import { verdictAsJson } from "../../report/json.ts";
import type { Verdict } from "../../report/verdict.ts";
import type { HookSettings } from "./hook_settings.ts";

export const FILE_NAMES = {
  HOOK_FW_ERRORS_FILE: "errors.txt",
  HOOK_FW_LOG_FILE: "log.txt",
  HOOK_FW_JSON_FILE: "verdict.json",
  HOOK_FW_CHANGED_FILE: "changed.txt",
};

/** An editor that a hook has told of the files may read them after Cairn has exited. */
const KEEP_MS = 60_000;

export class ReportFiles {
  /** Unique even among containers that share the project, where process ids repeat. */
  readonly name = `${Deno.pid}-${crypto.randomUUID().slice(0, 8)}`;
  #tidied = false;

  /** Gives the variables that name the files. */
  write(
    { stateDirectory, projectFile }: HookSettings,
    verdict: Verdict,
    log: string,
  ): Record<string, string> {
    const parent = join(stateDirectory, "hooks");
    const folder = join(parent, this.name);
    const put = (variable: keyof typeof FILE_NAMES, text: string) => {
      const path = join(folder, FILE_NAMES[variable]);
      writeAtomically(path, withoutSecrets(text));
      return [variable, path];
    };
    const variables = Object.fromEntries([
      put("HOOK_FW_ERRORS_FILE", listProblems(verdict, projectFile)),
      put("HOOK_FW_LOG_FILE", log),
      put("HOOK_FW_JSON_FILE", `${JSON.stringify(verdictAsJson(verdict))}\n`),
      put("HOOK_FW_CHANGED_FILE", verdict.changed.map((path) => `${path}\n`).join("")),
    ]);
    if (!this.#tidied) {
      this.#tidied = true;
      for (const { name } of readDirectory(parent)) {
        // It may be another user's, as after a build in a container.
        tolerate(() => removeIfAbandoned(join(parent, name)));
      }
    }
    return variables;
  }
}

/** A mistake here costs little: a loop that still runs writes its files again in its next round. */
function removeIfAbandoned(folder: string): void {
  const age = Date.now() - (stat(folder)?.mtime?.getTime() ?? Date.now());
  if (age > KEEP_MS && !isRunning(parseInt(basename(folder)))) remove(folder);
}

function isRunning(id: number): boolean {
  try {
    Deno.kill(id, 0);
    return true;
  } catch (error) {
    return error instanceof Deno.errors.PermissionDenied;
  }
}
