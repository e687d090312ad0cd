/** `--file-watch`: round after round, until `quit` or a signal. */

import { Builder } from "../../driver/builder.ts";
import { Digests } from "../../platform/files/digests.ts";
import { showPath } from "../../report/format.ts";
import { verdictAsJson } from "../../report/json.ts";
import { RoundScreen } from "../../report/round_screen.ts";
import type { Terminal } from "../../report/terminal.ts";
import { Checker } from "../check/checker.ts";
import { Hooks } from "../round/hooks.ts";
import { changedPaths, summarise } from "./changes.ts";
import { returnTo } from "./current_folder.ts";
import { Guard, type Next } from "./guard.ts";
import { listenToKeyboard } from "./keyboard.ts";
import { Notice } from "./notice.ts";
import { type Cue, playRound, type Round } from "./round.ts";
import type { Session, WatchOptions } from "./session.ts";
import { Sweeper } from "./sweeper.ts";
import { Watcher } from "./watcher.ts";

/** Scripts wait for this line, so it is printed only once a save is sure to be seen. */
const READY = "Type help for the available commands. Press enter to force a rebuild.";

/** A probe's pause is as long as the round was, so that a person is as likely to save in either. */
const PAUSE_MS = { least: 500, most: 5000 };

export async function watch(
  options: WatchOptions,
  terminal: Terminal,
  interrupt: AbortSignal,
): Promise<number> {
  const quit = new AbortController();
  const signal = AbortSignal.any([interrupt, quit.signal]);
  const digests = new Digests();
  const watcher = new Watcher(options.poll, (text) => warn(terminal, text));
  const builder = new Builder(() => watcher.view(digests));
  await using checker = new Checker(builder);
  using screen = new RoundScreen(terminal, { ...options, ...options.request, lastLine: READY });
  using notice = new Notice(options.configuration, (text) => warn(terminal, text));
  const session: Session = {
    options,
    terminal,
    signal,
    digests,
    hooks: new Hooks(options, terminal, signal, { watching: true }),
    watcher,
    guard: new Guard(),
    checker,
    screen,
    notice,
  };
  const sweeper = new Sweeper();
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
    for (let cue: Cue = { changed: [], runsAll: true }; !signal.aborted;) {
      impatience = new AbortController();
      const began = performance.now();
      round = await finishRound(session, cue);
      const next = session.guard.afterRound(round.writes);
      comeToRest(session, round, next);
      using _sweep = sweeper.rest();
      const pause = Math.min(Math.max(performance.now() - began, PAUSE_MS.least), PAUSE_MS.most);
      const changed = await awaitCauses(session, round, next, pause, impatience.signal);
      const asked = impatience.signal.aborted;
      if (asked) {
        session.guard.noteActivity([]);
        builder.forget();
      }
      const told = next.kind === "catch-up" && !asked ? round.conclusion : undefined;
      cue = { changed, runsAll: asked, told };
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    terminal.settle();
    session.hooks.outlets.markStopped();
    await session.hooks.servers.stop();
    await session.watcher.close();
    if (interrupt.aborted) await session.hooks.endBackground();
  }
  return 0;
}

/** Plays rounds until one is not cancelled. That one is for the saves of them all. */
async function finishRound(session: Session, cue: Cue): Promise<Round> {
  const { notice, screen, guard, hooks: { outlets } } = session;
  notice.post();
  for (;;) {
    returnTo(session.options.request.directory);
    screen.begin(show(session, cue.changed));
    outlets.announce({ event: "round-started", changed: cue.changed });
    const round = await playRound(session, cue);
    if (!("cancelledFor" in round)) return round;
    guard.noteCancelled();
    screen.cancel();
    outlets.announce({ event: "round-cancelled" });
    const changed = [...new Set([...cue.changed, ...round.cancelledFor])].sort();
    cue = { changed, runsAll: cue.runsAll };
  }
}

/** Says, to people and to tools, that the round is over and that the next save will be seen. */
function comeToRest(session: Session, { conclusion, baseline, changes }: Round, next: Next): void {
  explainBlame(session, next);
  if (next.kind !== "rebuild") baseline.accept(changes);
  // A rebuild is not sure to come, since its change can be undone. The other rounds are.
  if (next.kind === "rest" || next.kind === "rebuild") {
    const observations = baseline.entries.map(({ seen }) => seen);
    const verdict = verdictAsJson(conclusion.verdict);
    session.notice.post({ verdict, finishedAt: Date.now(), observations });
  }
  session.hooks.outlets.announce({ event: "waiting" });
  session.terminal.print(READY);
}

/** Waits until the next round is due, and gives the files that it is for. */
async function awaitCauses(
  { watcher, guard }: Session,
  { changes }: Round,
  next: Next,
  pause: number,
  impatience: AbortSignal,
): Promise<string[]> {
  if (next.kind === "rebuild") {
    watcher.doubt(changes);
    return changedPaths(await watcher.changes(impatience));
  }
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
