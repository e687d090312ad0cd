/**
 * Carries out a link of the project in the quickest way that works: as it was learnt, then through
 * GHC with a fast linker, and last as GHC would by itself. Only the last is ever heard, so no build
 * fails or warns because of the others. For the same reason the linker is not an input.
 */

import type { Command } from "../../../engine/action.ts";
import type { Job } from "../../../engine/executor.ts";
import { remove } from "../../../platform/files/files.ts";
import { Inputs } from "../../../platform/files/inputs.ts";
import { delimiter } from "../../../platform/files/path.ts";
import type { Toolchain } from "../../../project/toolchain/toolchain.ts";
import { adviseLinker } from "./advice.ts";
import type { Call, Run } from "./call.ts";
import { isMishap, Lesson } from "./lesson.ts";
import { candidatesFor, findLinker, linkerOptions, UNRECOGNISED } from "./linker.ts";

/** Without the C compiler's variables, link-time optimisation fails, and so is left to GHC. */
const WITHOUT_DRIVER = { COLLECT_GCC: undefined, COLLECT_GCC_OPTIONS: undefined };

export interface Tools {
  readonly run: Run;
  /** Shows what the tool prints, and throws if it fails. Tells whether it printed nothing. */
  readonly report: (call: Call) => Promise<boolean>;
}

/** The links of one build. */
export class Links {
  #hasToldOfMissing = false;

  /** `shared` is the folder of what all projects share. */
  constructor(private readonly toolchain: Toolchain, private readonly shared?: string) {}

  /** `words` are the command's own, as tuned. */
  async link(command: Command, words: readonly string[], job: Job, tools: Tools): Promise<void> {
    const { action } = job;
    const candidates = candidatesFor(command);
    const searchPath = action.environment?.PATH?.split(delimiter) ?? [];
    const linker = findLinker(candidates, new Inputs(), searchPath);
    if (!linker && candidates.length === 1) this.#tellOfMissing(candidates[0]!, job);
    const succeeds = async (call: Call, harmless: RegExp | "" = "") => {
      const result = await tools.run(call).catch(ignoreMishap);
      const isClean = result?.code === 0 &&
        (result.stdout + result.stderr).replace(harmless, "").trim() === "";
      if (!isClean) action.outputs.forEach(remove);
      return isClean;
    };

    const lesson = new Lesson(this.toolchain, action, command, linker);
    const learnt = lesson.recall();
    const began = performance.now();
    if (learnt && await succeeds({ ...learnt, variables: WITHOUT_DRIVER })) {
      if (!linker && candidates.length > 1) this.#advise(job, performance.now() - began);
      return;
    }

    const ghc = (...more: string[]) => ({ ...command, arguments: [...words, ...more] });
    const isSilent = linker
      ? await succeeds(ghc(...linkerOptions(linker), ...lesson.begin()), UNRECOGNISED)
      : await tools.report(ghc(...lesson.begin()));
    if (isSilent) await lesson.finish(tools.run).catch(ignoreMishap);
    else if (linker) await tools.report(ghc());
  }

  #advise(job: Job, milliseconds: number): void {
    try {
      if (this.shared) adviseLinker(this.shared, job, milliseconds);
    } catch (error) {
      ignoreMishap(error);
    }
  }

  #tellOfMissing(name: string, { emit }: Job): void {
    if (this.#hasToldOfMissing) return;
    this.#hasToldOfMissing = true;
    const text = `\`cairn.linker\` is \`${name}\`, but \`ld.${name}\` is not on the PATH, ` +
      "so GHC's own linker is used.";
    emit({ kind: "message", level: "info", text });
  }
}

function ignoreMishap(error: unknown): undefined {
  if (!isMishap(error)) throw error;
}
