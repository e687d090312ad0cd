/** `--file-watch`: round after round, until `quit` or a signal. */

import { Checker } from "../check/checker.ts";
import { Hooks } from "../hooks/hooks.ts";
import type { RoundOptions } from "../hooks/options.ts";
import { showPath } from "../report/format.ts";
import type { Terminal } from "../report/terminal.ts";
import { Digests } from "../system/digests.ts";
import { changedPaths, summarise } from "./changes.ts";
import { Guard, type Next } from "./guard.ts";
import { listenToKeyboard } from "./keyboard.ts";
import { playRound, type Round, type Session } from "./round.ts";
import { Watcher } from "./watcher.ts";

/** Scripts wait for this line, so it is printed only once a save is sure to be seen. */
const READY = "Type help for the available commands. Press enter to force a rebuild.";

/** A probe's pause is as long as the round was, so that a person is as likely to save in either. */
const PAUSE_MS = { least: 500, most: 5000 };

export async function watch(
  options: RoundOptions & { poll: boolean },
  terminal: Terminal,
  interrupt: AbortSignal,
): Promise<number> {
  const quit = new AbortController();
  const signal = AbortSignal.any([interrupt, quit.signal]);
  await using checker = new Checker();
  const session: Session = {
    options,
    terminal,
    signal,
    digests: new Digests(),
    hooks: new Hooks(options, terminal, signal, { watching: true }),
    watcher: new Watcher(options.poll, (text) => warn(terminal, text)),
    guard: new Guard(),
    checker,
  };
  let round: Round | undefined;
  // Aborted when there is no point in waiting for a change: a build was asked for, or it is over.
  let impatience = new AbortController();
  signal.addEventListener("abort", () => impatience.abort());
  using _keyboard = listenToKeyboard({
    build: () => impatience.abort(),
    quit: () => quit.abort(),
    watched: () => round?.baseline.paths() ?? [],
    print: (line) => terminal.print(line),
  });

  try {
    for (let catchingUp = false; !signal.aborted;) {
      impatience = new AbortController();
      const began = performance.now();
      round = await playRound(session, catchingUp ? round?.attempt : undefined);
      const next = session.guard.afterRound(round.writes);
      explainBlame(session, next);
      terminal.print(READY);
      const pause = Math.min(Math.max(performance.now() - began, PAUSE_MS.least), PAUSE_MS.most);
      const causes = await awaitCauses(session, round, next, pause, impatience.signal);
      const asked = impatience.signal.aborted;
      if (asked) session.guard.noteActivity([]);
      catchingUp = next.kind === "catch-up" && !asked;
      if (causes.length > 0 && !signal.aborted) terminal.print(`Changed: ${show(session, causes)}`);
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    terminal.settle();
    await session.watcher.close();
    if (interrupt.aborted) await session.hooks.endBackground();
  }
  return 0;
}

/** Waits until the next round is due, and gives the files that it is for. */
async function awaitCauses(
  { watcher, guard }: Session,
  { baseline, changes }: Round,
  next: Next,
  pause: number,
  impatience: AbortSignal,
): Promise<string[]> {
  if (next.kind === "rebuild") {
    watcher.doubt(changes);
    return changedPaths(await watcher.changes(impatience));
  }
  baseline.accept(changes);
  if (next.kind === "catch-up") return changedPaths(changes);
  const saves = await watcher.changes(impatience, next.kind === "probe" ? pause : Infinity);
  if (saves.length > 0) guard.noteActivity(saves.map(({ before }) => before.path));
  return changedPaths(next.kind === "probe" ? [...changes, ...saves] : saves);
}

function explainBlame(session: Session, next: Next): void {
  if (!("blamed" in next) || next.blamed.length === 0) return;
  const cause = `Every round rewrites ${show(session, next.blamed, "`")}`;
  if (next.kind === "catch-up") {
    warn(session.terminal, `${cause}, so it is built once more without the commands and hooks`);
  } else {
    const hint = "Changes between rounds still count. If you saved it just now, press enter.";
    warn(session.terminal, `${cause}, so that does not start another round`, hint);
  }
}

function show({ options }: Session, paths: readonly string[], quote = ""): string {
  const { directory } = options.request;
  return summarise(paths.map((path) => quote + showPath(path, directory) + quote));
}

function warn(terminal: Terminal, text: string, hint?: string): void {
  terminal.emit({ kind: "message", level: "warning", text, hint });
}
