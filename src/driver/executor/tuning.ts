/** Fits a command to the job and the machine, in ways that leave its result the same. */

import type { Command } from "../../engine/action.ts";
import type { Job } from "../../engine/executor.ts";
import { asGhcOptions } from "../../rules/setup/configure_options.ts";

interface Tuned {
  readonly words: readonly string[];
  /** Tried first. If that fails or says anything, `words` get the job. */
  readonly shortcut?: readonly string[];
}

/**
 * A large nursery saves collections, but each page of it has to be touched first, so it grows with
 * the work. Parallel collection only spins on busy cores.
 */
const runtimeFor = (
  modules: number,
) => ["+RTS", modules <= 4 ? "-A16m" : "-A32m", "-n2m", "-O64m", "-qg", "-RTS"];
/** Without a clock, the runtime does not wait for its next tick in order to exit. */
const RUNTIME_FOR_LINKING = ["+RTS", "-A8m", "-O64m", "-V0", "-RTS"];

export function tune(command: Command, job: Job): Tuned {
  const { arguments: given, tuning } = command;
  const threads = `-j${job.width}`;
  if (tuning === "make") return { words: [...runtimeFor(job.size), threads, ...given] };
  if (tuning === "setup") {
    return { words: [...given, asGhcOptions([threads, ...runtimeFor(Infinity)])] };
  }
  // Left to guess the format, GNU's `ar` loads every linker plugin on the machine, and LLVM's takes
  // several times as long as the work.
  if (tuning === "elf") {
    return { words: given, shortcut: ["--target=elf64-x86-64", ...given] };
  }
  return { words: tuning === undefined ? given : [...RUNTIME_FOR_LINKING, ...given] };
}
