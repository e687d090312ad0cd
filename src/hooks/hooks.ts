/** The second half of a round: say how the build went, and run what the user has put after it. */

import type { Terminal } from "../report/terminal.ts";
import { Inputs } from "../system/inputs.ts";
import type { Variables } from "../system/process.ts";
import { describeProcess, endFamily } from "../system/process_tree.ts";
import type { Attempt } from "./attempt.ts";
import type { RoundOptions } from "./options.ts";
import { findPostBuildHooks } from "./post_build.ts";
import { ReportFiles } from "./report_files.ts";
import { Runner } from "./runner.ts";
import { findVariables, guessSite, type Site, siteOf } from "./site.ts";
import { describeFailure } from "./verdict.ts";

/** Stack's words, which scripts match on. */
const SUCCESS = "Success! Waiting for next file change.";

export interface Conclusion {
  /** The build's, or else that of a command. */
  readonly failure?: Error;
  readonly ranPrograms: boolean;
  readonly projectRoot: string;
}

/** One serves all the rounds of a process, and remembers the last settings that loaded. */
export class Hooks {
  readonly #options: RoundOptions;
  readonly #terminal: Terminal;
  readonly #signal: AbortSignal;
  readonly #watching: boolean;
  readonly #files = new ReportFiles();
  #site?: Site;
  #variables: Variables = {};

  constructor(
    options: RoundOptions,
    terminal: Terminal,
    signal: AbortSignal,
    { watching }: { watching: boolean },
  ) {
    this.#options = options;
    this.#terminal = terminal;
    this.#signal = signal;
    this.#watching = watching;
  }

  /** `told` is an attempt that the hooks have heard of: they do not hear the same verdict again. */
  async run(attempt: Attempt, { told }: { told?: Attempt } = {}): Promise<Conclusion> {
    const { commands, request: { directory, dryRun, checking } } = this.#options;
    if (attempt.configuration) this.#site = siteOf(attempt.configuration);
    const site = this.#site ?? await guessSite(this.#options.configuration);
    const { projectRoot } = site;
    const watchHook = this.#watching ? site.watchHook : undefined;
    // While watching, a hook is not an input: saving one starts no round.
    const postBuild = checking ? [] : findPostBuildHooks(
      projectRoot,
      this.#watching ? new Inputs() : attempt.inputs,
    );
    const due = [
      attempt.failure ? commands.onFailure : commands.onSuccess,
      commands.always,
      postBuild,
    ];
    const isNews = !told ||
      describeFailure(told, directory) !== describeFailure(attempt, directory);

    if (dryRun || !isNews || (!watchHook && due.flat().length === 0)) {
      if (attempt.failure) this.#terminal.error(attempt.failure);
      else if (this.#watching && (dryRun || !watchHook)) this.#terminal.print(SUCCESS, "good");
      return { failure: attempt.failure, ranPrograms: false, projectRoot };
    }

    const runner = await this.#prepare(attempt, site);
    // The default message, which for a failure is the error, follows the warning about a bad hook.
    const heldBack = watchHook && attempt.failure && runner.obstacle(watchHook.path);
    if (attempt.failure && !heldBack) this.#terminal.error(attempt.failure);

    for (const words of commands.onSuccess) {
      if (!runner.failure) await runner.command("--exec", words);
    }
    for (const words of runner.failure ? commands.onFailure : []) {
      await runner.command("--on-fail", words);
    }
    for (const words of commands.always) await runner.command("--exec-always", words);
    for (const path of postBuild) await runner.hook("post-build", path);
    const replaced = watchHook && await runner.hook("file-watch", watchHook.path, watchHook);

    if (heldBack) this.#terminal.error(attempt.failure);
    if (this.#watching && !replaced && !runner.failure) this.#terminal.print(SUCCESS, "good");
    return { failure: runner.failure, ranPrograms: true, projectRoot };
  }

  /** Ends what commands and hooks have left in the background, as on Ctrl-C. */
  async endBackground(): Promise<void> {
    const since = describeProcess(Deno.pid)?.started ?? Infinity;
    // They inherited the paths of the report files, which hold a name that is this process's alone.
    await endFamily({ since, mark: this.#files.name });
  }

  async #prepare(attempt: Attempt, { stateDirectory }: Site): Promise<Runner> {
    this.#variables = await findVariables(attempt, this.#signal) ?? this.#variables;
    return new Runner({
      terminal: this.#terminal,
      signal: this.#signal,
      stdin: this.#watching ? "null" : "inherit",
      directory: this.#options.request.directory,
      variables: this.#variables,
      stateDirectory,
      files: this.#files,
    }, attempt);
  }
}
