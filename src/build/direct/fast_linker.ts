/** Links with mold when it is installed, which takes about half as long as gold. */

import { Inputs } from "../../platform/files/inputs.ts";
import { run } from "../../platform/process/process.ts";
import type { Job } from "../steps/job.ts";
import { invoke, type Task } from "./task.ts";

/** GHC does not recognise mold. It says so, and leaves out the second option, which it relies on. */
const OPTIONS = ["-optl-fuse-ld=mold", "-optl-Wl,--no-as-needed"];
const UNRECOGNISED = /^<no location info>: .*\s+.*Couldn't figure out linker information.*\n.*/gm;

/**
 * Whether mold made the output. If it has anything at all to say, GHC's own linker gets the job, so
 * no build fails or warns only because mold is there. For the same reason mold is not an input.
 */
export async function linkQuickly(
  task: Task,
  words: readonly string[],
  job: Job,
): Promise<boolean> {
  const { toolchain, planned, searchPath } = task;
  const isChosen = words.some((word) => /^-pgml|-fuse-ld/.test(word));
  const isEligible = toolchain.platform.os === "linux" && !planned.package.storeKey && !isChosen;
  if (!isEligible || !new Inputs().which("ld.mold", searchPath)) return false;
  const invocation = invoke(task, toolchain.programs.ghc, [...words, ...OPTIONS]);
  const { code, stderr } = await run(invocation, { signal: job.signal });
  return code === 0 && stderr.replace(UNRECOGNISED, "").trim() === "";
}
