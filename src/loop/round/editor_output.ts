/** Where tools learn of a round: the stream of `--json`, and `--errors-file` and `--junit`. */

import { type CairnError, tolerate } from "../../platform/error.ts";
import { ABSENT } from "../../platform/files/digests.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { allGood, listProblems, STOPPED, writeErrorsFile } from "../../report/errors_file.ts";
import type { Emit } from "../../report/events.ts";
import { type RoundEvent, writeJson } from "../../report/json.ts";
import type { Verdict } from "../../report/verdict.ts";
import type { RoundOptions } from "./options.ts";

const MODULE_SOURCE = /(?<![/\\]Setup)\.(l?hs|hsc|chs|x|y)$/;

export class EditorOutput {
  constructor(private readonly options: RoundOptions, private readonly emit: Emit) {}

  readonly announce = (event: RoundEvent): void => {
    if (this.options.json) writeJson(event);
  };

  /** A dry run has checked nothing, so it leaves the file alone. */
  writeErrors(verdict: Verdict, inputs: Inputs, projectFile: string): void {
    this.#write(() => listProblems(verdict, projectFile) || allGood(countModules(inputs)));
  }

  /** Gives the error if it cannot, since CI would take a missing report for no failures. */
  async writeJunit(verdict: Verdict): Promise<CairnError | undefined> {
    const { junitFile, request: { dryRun, directory } } = this.options;
    if (junitFile === undefined || dryRun) return undefined;
    const { junitReport } = await import("../../report/junit.ts");
    let failure: CairnError | undefined;
    const report = junitReport(verdict, directory);
    tolerate(() => writeErrorsFile(junitFile, report), (error) => failure = error);
    if (!failure || !verdict.failure) return failure;
    this.emit({ kind: "message", level: "warning", text: failure.message });
    return undefined;
  }

  /** Keeps an editor from showing the last verdict as if it were still followed. */
  markStopped(): void {
    this.#write(() => STOPPED);
  }

  #write(text: () => string): void {
    const { errorsFile, request } = this.options;
    if (errorsFile === undefined || request.dryRun) return;
    tolerate(
      () => writeErrorsFile(errorsFile, text()),
      ({ message }) => this.emit({ kind: "message", level: "warning", text: message }),
    );
  }
}

function countModules({ observations }: Inputs): number {
  return observations.filter((seen) =>
    seen.kind === "content" && seen.value !== ABSENT && MODULE_SOURCE.test(seen.path)
  ).length;
}
