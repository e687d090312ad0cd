import type { Digests } from "../../platform/files/digests.ts";
import type { RoundScreen } from "../../report/round_screen.ts";
import type { Terminal } from "../../report/terminal.ts";
import type { Checker } from "../check/checker.ts";
import type { Hooks } from "../round/hooks.ts";
import type { RoundOptions } from "../round/options.ts";
import type { Guard } from "./guard.ts";
import type { Notice } from "./notice.ts";
import type { Watcher } from "./watcher.ts";

export interface WatchOptions extends RoundOptions {
  readonly poll: boolean;
  readonly clears: boolean;
  readonly setsTitle: boolean;
  /** From `--watch-path`: files, folders and globs. */
  readonly extraPaths: readonly string[];
}

/** What lasts from round to round. */
export interface Session {
  readonly options: WatchOptions;
  readonly terminal: Terminal;
  readonly screen: RoundScreen;
  readonly signal: AbortSignal;
  readonly digests: Digests;
  readonly hooks: Hooks;
  readonly watcher: Watcher;
  readonly guard: Guard;
  readonly checker: Checker;
  readonly notice: Notice;
}
