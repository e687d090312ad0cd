import type { Digests } from "../../platform/files/digests.ts";
import type { RoundScreen } from "../../report/round_screen.ts";
import type { Terminal } from "../../report/terminal.ts";
import type { Checker } from "../check/checker.ts";
import type { Hooks } from "../round/hooks.ts";
import type { RoundOptions } from "../round/options.ts";
import type { RebuildGuard } from "./rebuild_guard.ts";
import type { StatusFile } from "./status_file.ts";
import type { Watcher } from "./watcher.ts";

export interface WatchOptions extends RoundOptions {
  readonly poll: boolean;
  readonly clears: boolean;
  readonly setsTitle: boolean;
  /** From `--watch-path`: files, folders and globs. */
  readonly extraPaths: readonly string[];
}

/** What lasts from round to round. */
export interface WatchState {
  /** Replaced when other tests are chosen. */
  options: WatchOptions;
  readonly terminal: Terminal;
  readonly screen: RoundScreen;
  readonly signal: AbortSignal;
  readonly digests: Digests;
  readonly hooks: Hooks;
  readonly watcher: Watcher;
  readonly guard: RebuildGuard;
  readonly checker: Checker;
  readonly statusFile: StatusFile;
}
