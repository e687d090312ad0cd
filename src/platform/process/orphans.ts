/**
 * Ends the tools that a killed Cairn leaves behind, since they would write into a later build.
 *
 * Tools that run under a lock carry a mark in their environment, which their children inherit. On
 * Linux, one watchdog ends them all when Cairn dies. The next holder of the lock cannot know
 * how far the watchdog has got, or whether it was killed too, and so looks for the mark itself.
 */

import { Watchdog } from "./watchdog.ts";

const VARIABLE = "CAIRN_TOOL_OF";

/** What the tools of this process carry. */
export const MARK = `cairn-${Deno.pid}-${Math.random().toString(36).slice(2)}-`;

let locks = 0;
let watchdog: Watchdog | undefined;

/** Tools are marked until the result is disposed of, by when they must have ended. */
export function guardTools(): Disposable {
  locks++;
  return { [Symbol.dispose]: () => void (--locks === 0 && dismissWatchdog()) };
}

/** The variables for a tool that is about to start. */
export function markTool(): Record<string, string> {
  if (locks === 0) return {};
  if (Deno.build.os === "linux") watchdog ??= startWatchdog();
  return toolMark();
}

/** For a tool that has its own watchdog, and that works under locks which are yet to be taken. */
export function toolMark(): Record<string, string> {
  // This Cairn may itself be the tool of another.
  return { [VARIABLE]: (Deno.env.get(VARIABLE) ?? "") + MARK };
}

function startWatchdog(): Watchdog | undefined {
  try {
    return new Watchdog(MARK);
  } catch {
    // With no shell, the next holder of the lock does it all.
    return undefined;
  }
}

function dismissWatchdog(): void {
  watchdog?.dismiss();
  watchdog = undefined;
}
