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
import { isFileError, LearntLink } from "./learnt_link.ts";
import { candidatesFor, findLinker, KEEP_ALL, UNRECOGNISED } from "./linker.ts";

/** Without the C compiler's variables, link-time optimisation fails, and so is left to GHC. */
const WITHOUT_DRIVER = { COLLECT_GCC: undefined, COLLECT_GCC_OPTIONS: undefined };

export interface Tools {
  readonly run: Run;
  /** Shows what the tool prints, and throws if it fails. Tells whether it printed nothing. */
  readonly report: (call: Call) => Promise<boolean>;
}

/** Where Cairn stores what belongs to the project, and what all projects share. */
export interface StateFolders {
  readonly state: string;
  readonly shared: string;
}

/** The links of one build. */
export class Links {
  #hasToldOfMissing = false;

  constructor(private readonly toolchain: Toolchain, private readonly folders?: StateFolders) {}

  /** `words` are the command's own, as tuned. */
  async link(command: Command, words: readonly string[], job: Job, tools: Tools): Promise<void> {
    const { action } = job;
    const candidates = candidatesFor(command);
    const searchPath = action.environment?.PATH?.split(delimiter) ?? [];
    const linker = findLinker(candidates, new Inputs(), searchPath);
    if (!linker && candidates.length === 1) this.#tellOfMissing(candidates[0]!, job);
    /** What the tool printed, if it succeeded. */
    const attempt = async (call: Call) => {
      action.outputs.forEach(remove);
      const result = await tools.run(call).catch(ignoreFileError);
      return result?.code === 0 ? (result.stdout + result.stderr).trim() : undefined;
    };
    const repeats = async (call?: Call) =>
      call && await attempt({ ...call, variables: WITHOUT_DRIVER }) === "";

    const learnt = new LearntLink(this.toolchain, action, command, linker);
    const known = learnt.recall();
    const began = performance.now();
    if (await repeats(known)) {
      if (!linker && candidates.length > 1) this.#advise(job, performance.now() - began);
      return;
    }

    const ghc = (...more: string[]) => ({ ...command, arguments: [...words, ...more] });
    const learn = (...first: string[]) =>
      learnt.finish(tools.run, first, this.folders?.state).catch(ignoreFileError);
    if (linker) {
      const said = await attempt(ghc(`-optl-fuse-ld=${linker}`, ...learnt.begin()));
      if (said === "") return void await learn();
      if (said?.replace(UNRECOGNISED, "").trim() === "" && await repeats(await learn(KEEP_ALL))) {
        return;
      }
    }
    action.outputs.forEach(remove);
    const isSilent = await tools.report(linker ? ghc() : ghc(...learnt.begin()));
    if (isSilent && !linker) await learn();
  }

  #advise(job: Job, milliseconds: number): void {
    try {
      if (this.folders) adviseLinker(this.folders.shared, job, milliseconds);
    } catch (error) {
      ignoreFileError(error);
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

function ignoreFileError(error: unknown): undefined {
  if (!isFileError(error)) throw error;
}
