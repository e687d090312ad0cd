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
import { HeapTrimmer } from "./heap_trimmer.ts";
import { listenToKeyboard } from "./keyboard.ts";
import { type Next, RebuildGuard } from "./rebuild_guard.ts";
import { type Round, runWatchRound, type Trigger } from "./round.ts";
import type { WatchOptions, WatchState } from "./state.ts";
import { StatusFile } from "./status_file.ts";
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
  const view = () => watcher.view(digests);
  const builder = new Builder(view);
  await using checker = new Checker(builder, view);
  using screen = new RoundScreen(terminal, { ...options, ...options.request, lastLine: READY });
  using statusFile = new StatusFile(options.configuration, (text) => warn(terminal, text));
  const state: WatchState = {
    options,
    terminal,
    signal,
    digests,
    hooks: new Hooks(options, terminal, signal, { watching: true }),
    watcher,
    guard: new RebuildGuard(),
    checker,
    screen,
    statusFile,
  };
  const heap = new HeapTrimmer();
  let round: Round | undefined;
  // Aborted when there is no point in waiting for a change: a build was asked for, or it is over.
  let stopWaiting = new AbortController();
  signal.addEventListener("abort", () => stopWaiting.abort());
  using _keyboard = listenToKeyboard({
    build: () => stopWaiting.abort(),
    choose(tests) {
      const testing = options.testing && { ...options.testing, ...tests };
      state.options = { ...options, testing };
      stopWaiting.abort();
    },
    quit: () => quit.abort(),
    watched: () => round?.baseline.paths() ?? [],
    print: (line) => terminal.print(line),
  });

  try {
    for (let trigger: Trigger = { changed: [], runsAll: true }; !signal.aborted;) {
      stopWaiting = new AbortController();
      const began = performance.now();
      round = await finishRound(state, trigger);
      const next = state.guard.afterRound(round.writes);
      announceWaiting(state, round, next);
      using _trim = heap.schedule();
      const pause = Math.min(Math.max(performance.now() - began, PAUSE_MS.least), PAUSE_MS.most);
      const changed = await awaitCauses(state, round, next, pause, stopWaiting.signal);
      const asked = stopWaiting.signal.aborted;
      if (asked) {
        state.guard.noteActivity([]);
        builder.forget();
      }
      const previous = next.kind === "catch-up" && !asked ? round.conclusion : undefined;
      trigger = { changed, runsAll: asked, previous };
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    terminal.settle();
    state.hooks.editorOutput.markStopped();
    await state.hooks.servers.stop();
    await state.watcher.close();
    if (interrupt.aborted) await state.hooks.endBackground();
  }
  return 0;
}

/** Runs rounds until one is not cancelled. That one is for the saves of them all. */
async function finishRound(state: WatchState, trigger: Trigger): Promise<Round> {
  const { statusFile, screen, guard, hooks: { editorOutput } } = state;
  statusFile.write();
  for (;;) {
    returnTo(state.options.request.directory);
    screen.begin(show(state, trigger.changed));
    editorOutput.announce({ event: "round-started", changed: trigger.changed });
    const round = await runWatchRound(state, trigger);
    if (!("cancelledFor" in round)) return round;
    guard.noteCancelled();
    screen.cancel();
    editorOutput.announce({ event: "round-cancelled" });
    const changed = [...new Set([...trigger.changed, ...round.cancelledFor])].sort();
    trigger = { changed, runsAll: trigger.runsAll };
  }
}

/** Says, to people and to tools, that the round is over and that the next save will be seen. */
function announceWaiting(
  state: WatchState,
  { conclusion, baseline, changes }: Round,
  next: Next,
): void {
  explainBlame(state, next);
  if (next.kind !== "rebuild") baseline.accept(changes);
  // A rebuild is not sure to come, since its change can be undone. The other rounds are.
  if (next.kind === "rest" || next.kind === "rebuild") {
    const observations = baseline.entries.map(({ seen }) => seen);
    const verdict = verdictAsJson(conclusion.verdict);
    state.statusFile.write({ verdict, finishedAt: Date.now(), observations });
  }
  state.hooks.editorOutput.announce({ event: "waiting" });
  state.terminal.print(READY);
}

/** Waits until the next round is due, and gives the files that it is for. */
async function awaitCauses(
  { watcher, guard }: WatchState,
  { changes }: Round,
  next: Next,
  pause: number,
  stopWaiting: AbortSignal,
): Promise<string[]> {
  if (next.kind === "rebuild") {
    watcher.markDirty(changes);
    return changedPaths(await watcher.changes(stopWaiting));
  }
  if (next.kind === "catch-up") return changedPaths(changes);
  const saves = await watcher.changes(stopWaiting, next.kind === "probe" ? pause : Infinity);
  if (saves.length > 0) guard.noteActivity(saves.map(({ before }) => before.path));
  return changedPaths(next.kind === "probe" ? [...changes, ...saves] : saves);
}

function explainBlame(state: WatchState, next: Next): void {
  if (!("blamed" in next) || next.blamed.length === 0) return;
  const cause = `Every round rewrites ${show(state, next.blamed, "`")}`;
  if (next.kind === "catch-up") {
    warn(state.terminal, `${cause}, so it is built once more without the commands and hooks`);
  } else {
    const hint = "Changes between rounds still count. If you saved it just now, press enter.";
    warn(state.terminal, `${cause}, so that does not start another round`, hint);
  }
}

function show({ options }: WatchState, paths: readonly string[], quote = ""): string {
  const { directory } = options.request;
  return summarise(paths.map((path) => quote + showPath(path, directory) + quote));
}

function warn(terminal: Terminal, text: string, hint?: string): void {
  terminal.emit({ kind: "message", level: "warning", text, hint });
}
