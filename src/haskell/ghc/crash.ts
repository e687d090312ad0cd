/** Tells a tool that died from one that finished and found fault with its input. */

import { constants } from "node:os";

/** How GHC, GCC's driver, `collect2` and Clang say that a program of theirs got a signal. */
const CHILD_SIGNAL =
  /failed in phase `.*'\. \(Exit code: (?:-(\d+)|(1[2-5]\d))\)|\b(?:ld|lto-wrapper) terminated with signal (\d+)/;
const CHILD_KILLED = /Killed signal terminated program|unable to execute command: Killed/;
const CHILD_DIED = /signal terminated program|command failed due to signal/;

/** The exit code of a program of GHC's that has no memory left. */
const HEAP_EXHAUSTED = 251;

export interface Crash {
  readonly cause: string;
  readonly hint?: string;
}

/** For a tool that failed with `code`, and printed `messages`. */
export function crashOf(tool: string, code: number, messages: string): Crash | undefined {
  const hint = "Lower `--jobs`, or give the build more memory.";
  const killed = (victim: string, signal: number): Crash => ({
    cause: `${victim} was killed by ${signalName(signal)}`,
    hint: signal === 9 ? `The system does that when memory runs out. ${hint}` : undefined,
  });
  if (code === HEAP_EXHAUSTED) return { cause: `\`${tool}\` ran out of memory`, hint };
  if (isSignalled(code)) return killed(`\`${tool}\``, code - 128);

  const child = `a program that \`${tool}\` started`;
  const [, negative, ofShell, ofLinker] = CHILD_SIGNAL.exec(messages) ?? [];
  if (negative ?? ofLinker) return killed(child, Number(negative ?? ofLinker));
  if (isSignalled(Number(ofShell))) return killed(child, Number(ofShell) - 128);
  if (CHILD_KILLED.test(messages)) return killed(child, 9);
  return CHILD_DIED.test(messages) ? { cause: `${child} was killed by a signal` } : undefined;
}

function signalName(signal: number): string {
  return Object.entries(constants.signals).find(([, number]) => number === signal)?.[0] ??
    `signal ${signal}`;
}

/** Deno, like a shell, adds 128 to the number of the signal. */
function isSignalled(code: number): boolean {
  return code > 128 && code < 160;
}
