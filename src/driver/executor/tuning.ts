/** Fits a command to the job and the machine, in ways that leave its result the same. */

import type { Command } from "../../engine/action.ts";
import type { Job } from "../../engine/executor.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { delimiter } from "../../platform/files/path.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import { asGhcOptions } from "../../rules/setup/configure_options.ts";

interface Tuned {
  readonly words: readonly string[];
  /** Tried first. If that fails or says anything but `harmless` words, `words` get the job. */
  readonly shortcut?: { readonly words: readonly string[]; readonly harmless: RegExp | "" };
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

/** GHC does not recognise mold. It says so, and leaves out `--no-as-needed`, which it relies on. */
const UNRECOGNISED = /^<no location info>: .*\s+.*Couldn't figure out linker information.*\n.*/gm;

export function tune({ platform }: Toolchain, command: Command, job: Job): Tuned {
  const { arguments: given, tuning } = command;
  const threads = `-j${job.width}`;
  if (tuning === "make") return { words: [...runtimeFor(job.size), threads, ...given] };
  if (tuning === "setup") {
    return { words: [...given, asGhcOptions([threads, ...runtimeFor(Infinity)])] };
  }
  // Left to guess the format, GNU's `ar` loads every linker plugin on the machine, and LLVM's takes
  // several times as long as the work.
  if (tuning === "elf") {
    return { words: given, shortcut: { words: ["--target=elf64-x86-64", ...given], harmless: "" } };
  }
  if (tuning === undefined) return { words: given };

  // No build fails or warns only because mold is there. For the same reason mold is not an input.
  const words = [...RUNTIME_FOR_LINKING, ...given];
  const wanted =
    { "fast-link": ["mold", "lld"], "mold-link": ["mold"], "lld-link": ["lld"] }[tuning];
  const linker = platform.os === "linux" && !given.some((word) => /^-pgml|-fuse-ld/.test(word)) &&
    wanted?.find((name) =>
      new Inputs().which(`ld.${name}`, job.action.environment?.PATH?.split(delimiter))
    );
  if (!linker) return { words };
  const choice = [`-optl-fuse-ld=${linker}`, "-optl-Wl,--no-as-needed"];
  return { words, shortcut: { words: [...words, ...choice], harmless: UNRECOGNISED } };
}
