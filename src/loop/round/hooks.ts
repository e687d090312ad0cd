/** The second half of a round: say how the build went, and run what the user has put after it. */

import { CairnError } from "../../platform/error.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import type { Invocation, Variables } from "../../platform/process/process.ts";
import { describeProcess, endFamily } from "../../platform/process/process_tree.ts";
import { verdictAsJson } from "../../report/json.ts";
import type { Terminal } from "../../report/terminal.ts";
import type { Verdict } from "../../report/verdict.ts";
import type { Attempt } from "./attempt.ts";
import type { RoundOptions } from "./options.ts";
import { Outlets } from "./outlets.ts";
import { findPostBuildHooks } from "./post_build.ts";
import { ReportFiles } from "./report_files.ts";
import { Runner } from "./runner.ts";
import { Servers } from "./servers.ts";
import { findVariables, guessSite, quietContext, type Site, siteOf } from "./site.ts";
import { describeFailure } from "./verdict.ts";

/** Stack's words, which scripts match on. */
const SUCCESS = "Success! Waiting for next file change.";

const NO_COMMANDS = { onSuccess: [], onFailure: [], always: [] };

export interface Conclusion {
  readonly attempt: Attempt;
  /** The build's, unless a command has failed it. */
  readonly verdict: Verdict;
  readonly ranPrograms: boolean;
  readonly projectRoot: string;
}

interface Occasion {
  /** A round that the hooks have heard of: they do not hear the same verdict again. */
  readonly told?: Conclusion;
  /** Hears at once that a command has failed a good build. */
  readonly onOverturn?: (verdict: Verdict) => void;
}

/** One serves all the rounds of a process, and remembers the last settings that loaded. */
export class Hooks {
  readonly outlets: Outlets;
  readonly servers: Servers;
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
    this.outlets = new Outlets(options, terminal.emit);
    this.servers = new Servers(options, terminal.emit, this.outlets.announce);
    this.#options = options;
    this.#terminal = terminal;
    this.#signal = signal;
    this.#watching = watching;
  }

  async run(attempt: Attempt, { told, onOverturn }: Occasion = {}): Promise<Conclusion> {
    if (attempt.configuration) this.#site = siteOf(attempt.configuration);
    const site = this.#site ?? await guessSite(this.#options.configuration);
    const { outlets } = this;
    outlets.writeErrors(attempt, attempt.inputs, site.projectFile);
    outlets.announce({ event: "build-finished", ...verdictAsJson(attempt) });
    let verdict: Verdict = attempt;
    const overturn = (overturned: Verdict) => {
      verdict = overturned;
      outlets.writeErrors(verdict, attempt.inputs, site.projectFile);
      onOverturn?.(verdict);
    };
    const { directory } = this.#options.request;
    const isNews = !told ||
      describeFailure(told.attempt, directory) !== describeFailure(attempt, directory);
    // A command that is not run again has not been seen to pass.
    const standing = isNews || attempt.failure ? undefined : told.verdict.failure;
    if (standing) {
      overturn({ ...attempt, failure: standing });
      this.#terminal.error(standing);
    }
    const ranPrograms = !standing && await this.#runPrograms(attempt, site, isNews, overturn);
    outlets.announce({ event: "round-finished", ...verdictAsJson(verdict) });
    return { attempt, verdict, ranPrograms, projectRoot: site.projectRoot };
  }

  /** Ends what commands and hooks have left in the background, as on Ctrl-C. */
  async endBackground(): Promise<void> {
    const since = describeProcess(Deno.pid)?.started ?? Infinity;
    // They inherited the paths of the report files, which hold a name that is this process's alone.
    await endFamily({ since, mark: this.#files.name });
  }

  /** Tells whether any program was due. */
  async #runPrograms(
    attempt: Attempt,
    site: Site,
    isNews: boolean,
    onOverturn: (verdict: Verdict) => void,
  ): Promise<boolean> {
    const { json, program, request: { directory, dryRun, checking } } = this.#options;
    const speaks = isNews && !dryRun;
    const commands = speaks ? this.#options.commands : NO_COMMANDS;
    // While watching, a hook is not an input: saving one starts no round.
    const postBuild = speaks && !checking
      ? findPostBuildHooks(site.projectRoot, this.#watching ? new Inputs() : attempt.inputs)
      : [];
    const watchHook = this.#watching && !dryRun ? site.watchHook : undefined;
    const serves = this.#watching && !dryRun && !attempt.failure &&
      (program !== undefined || this.#options.commands.restarted.length > 0);
    const due = [
      ...attempt.failure ? [] : commands.onSuccess,
      ...attempt.failure || commands.onSuccess.length > 0 ? commands.onFailure : [],
      ...commands.always,
      ...postBuild,
      ...speaks && watchHook ? [watchHook.path] : [],
    ];
    if (due.length === 0 && !serves) {
      if (attempt.failure) this.#terminal.error(attempt.failure);
      else if (this.#watching && !watchHook) this.#terminal.print(SUCCESS, "good");
      return false;
    }

    this.#variables = await findVariables(attempt, this.#signal) ?? this.#variables;
    const runner = new Runner({
      terminal: this.#terminal,
      signal: this.#signal,
      stdin: this.#watching ? "null" : "inherit",
      variables: this.#variables,
      files: this.#files,
      last: serves ? undefined : due.at(-1),
      directory,
      site,
      json,
      onOverturn,
    }, attempt);
    // The default message, which for a failure is the error, follows the warning about a bad hook.
    const heldBack = watchHook && attempt.failure && runner.obstacle(watchHook.path);
    if (attempt.failure && !heldBack) this.#terminal.error(attempt.failure);

    for (const words of commands.onSuccess) {
      if (!runner.failure) await runner.command("--exec", words);
    }
    if (serves && !runner.failure) await this.#replaceServers(attempt, runner);
    for (const words of runner.failure ? this.#options.commands.onFailure : []) {
      await runner.command("--on-fail", words);
    }
    for (const words of commands.always) await runner.command("--exec-always", words);
    for (const path of postBuild) await runner.hook("post-build", path);
    const replaced = watchHook &&
      (!speaks || await runner.hook("file-watch", watchHook.path, watchHook));

    if (heldBack) this.#terminal.error(attempt.failure);
    if (this.#watching && !replaced && !runner.failure) this.#terminal.print(SUCCESS, "good");
    return true;
  }

  async #replaceServers(attempt: Attempt, runner: Runner): Promise<void> {
    const { program, commands } = this.#options;
    const start = (invocation: Invocation) => (this.servers.start(invocation), 0);
    try {
      const own = await program?.invocation(quietContext(attempt, this.#signal)!, attempt.build!);
      await this.servers.stop();
      this.#signal.throwIfAborted();
      if (own) start(own);
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      return runner.fail(error);
    }
    for (const words of commands.restarted) await runner.command("--exec-restart", words, start);
  }
}
