/** The second half of a round: say how the build went, and run what the user has put after it. */

import { CairnError } from "../../platform/error.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import type { Invocation, Variables } from "../../platform/process/process.ts";
import { describeProcess, endProcessTree } from "../../platform/process/process_tree.ts";
import { verdictAsJson } from "../../report/json.ts";
import type { Terminal } from "../../report/terminal.ts";
import type { Verdict } from "../../report/verdict.ts";
import type { Attempt } from "./attempt.ts";
import { EditorOutput } from "./editor_output.ts";
import { HookRunner } from "./hook_runner.ts";
import {
  findVariables,
  guessHookSettings,
  type HookSettings,
  hookSettingsOf,
  quietContext,
} from "./hook_settings.ts";
import type { RoundOptions } from "./options.ts";
import { findPostBuildHooks } from "./post_build.ts";
import { ReportFiles } from "./report_files.ts";
import { Servers } from "./servers.ts";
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

interface RunOptions {
  /** A round that the hooks have heard of: they do not hear the same verdict again. */
  readonly previous?: Conclusion;
  /** Hears at once that a command has failed a good build. */
  readonly onOverturn?: (verdict: Verdict) => void;
}

/** One serves all the rounds of a process, and remembers the last settings that loaded. */
export class Hooks {
  readonly editorOutput: EditorOutput;
  readonly servers: Servers;
  readonly #watching: boolean;
  readonly #files = new ReportFiles();
  #settings?: HookSettings;
  #variables: Variables = {};

  constructor(
    private readonly options: RoundOptions,
    private readonly terminal: Terminal,
    private readonly signal: AbortSignal,
    { watching }: { watching: boolean },
  ) {
    this.editorOutput = new EditorOutput(options, terminal.emit);
    this.servers = new Servers(options, terminal.emit, this.editorOutput.announce);
    this.#watching = watching;
  }

  async run(attempt: Attempt, { previous, onOverturn }: RunOptions = {}): Promise<Conclusion> {
    if (attempt.configuration) this.#settings = hookSettingsOf(attempt.configuration);
    const settings = this.#settings ?? await guessHookSettings(this.options.configuration);
    const { editorOutput } = this;
    editorOutput.writeErrors(attempt, attempt.inputs, settings.projectFile);
    const unreported = await editorOutput.writeJunit(attempt);
    editorOutput.announce({ event: "build-finished", ...verdictAsJson(attempt) });
    let verdict: Verdict = attempt;
    const overturn = (overturned: Verdict) => {
      verdict = overturned;
      editorOutput.writeErrors(verdict, attempt.inputs, settings.projectFile);
      onOverturn?.(verdict);
    };
    const { directory } = this.options.request;
    const isNews = !previous ||
      describeFailure(previous.attempt, directory) !== describeFailure(attempt, directory);
    // A command that is not run again has not been seen to pass.
    const standing = isNews || attempt.failure ? undefined : previous.verdict.failure;
    const overruling = standing ?? unreported;
    if (overruling) {
      overturn({ ...attempt, failure: overruling });
      this.terminal.error(overruling);
    }
    const ranPrograms = !overruling && await this.#runPrograms(attempt, settings, isNews, overturn);
    editorOutput.announce({ event: "round-finished", ...verdictAsJson(verdict) });
    return { attempt, verdict, ranPrograms, projectRoot: settings.projectRoot };
  }

  /** Ends what commands and hooks have left in the background, as on Ctrl-C. */
  async endBackground(): Promise<void> {
    const since = describeProcess(Deno.pid)?.started ?? Infinity;
    // They inherited the paths of the report files, which hold a name that is this process's alone.
    await endProcessTree({ since, mark: this.#files.name });
  }

  /** Tells whether any program was due. */
  async #runPrograms(
    attempt: Attempt,
    settings: HookSettings,
    isNews: boolean,
    onOverturn: (verdict: Verdict) => void,
  ): Promise<boolean> {
    const { json, program, request: { directory, dryRun, checking } } = this.options;
    const speaks = isNews && !dryRun;
    const commands = speaks ? this.options.commands : NO_COMMANDS;
    // While watching, a hook is not an input: saving one starts no round.
    const postBuild = speaks && !checking
      ? findPostBuildHooks(settings.projectRoot, this.#watching ? new Inputs() : attempt.inputs)
      : [];
    const watchHook = this.#watching && !dryRun ? settings.watchHook : undefined;
    const serves = this.#watching && !dryRun && !attempt.failure &&
      (program !== undefined || this.options.commands.restarted.length > 0);
    const due = [
      ...attempt.failure ? [] : commands.onSuccess,
      ...attempt.failure || commands.onSuccess.length > 0 ? commands.onFailure : [],
      ...commands.always,
      ...postBuild,
      ...speaks && watchHook ? [watchHook.path] : [],
    ];
    if (due.length === 0 && !serves) {
      if (attempt.failure) this.terminal.error(attempt.failure);
      else if (this.#watching && !watchHook) this.terminal.print(SUCCESS, "good");
      return false;
    }

    this.#variables = await findVariables(attempt, this.signal) ?? this.#variables;
    const runner = new HookRunner({
      terminal: this.terminal,
      signal: this.signal,
      stdin: this.#watching ? "null" : "inherit",
      variables: this.#variables,
      files: this.#files,
      last: serves ? undefined : due.at(-1),
      directory,
      settings,
      json,
      onOverturn,
    }, attempt);
    // The default message, which for a failure is the error, follows the warning about a bad hook.
    const heldBack = watchHook && attempt.failure && runner.whyUnrunnable(watchHook.path);
    if (attempt.failure && !heldBack) this.terminal.error(attempt.failure);

    for (const words of commands.onSuccess) {
      if (!runner.failure) await runner.command("--exec", words);
    }
    if (serves && !runner.failure) await this.#replaceServers(attempt, runner);
    for (const words of runner.failure ? this.options.commands.onFailure : []) {
      await runner.command("--on-fail", words);
    }
    for (const words of commands.always) await runner.command("--exec-always", words);
    for (const path of postBuild) await runner.hook("post-build", path);
    const replaced = watchHook &&
      (!speaks || await runner.hook("file-watch", watchHook.path, watchHook));

    if (heldBack) this.terminal.error(attempt.failure);
    if (this.#watching && !replaced && !runner.failure) this.terminal.print(SUCCESS, "good");
    return true;
  }

  async #replaceServers(attempt: Attempt, runner: HookRunner): Promise<void> {
    const { program, commands } = this.options;
    const start = (invocation: Invocation) => (this.servers.start(invocation), 0);
    try {
      const own = await program?.invocation(quietContext(attempt, this.signal)!, attempt.build!);
      await this.servers.stop();
      this.signal.throwIfAborted();
      if (own) start(own);
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      return runner.fail(error);
    }
    for (const words of commands.restarted) await runner.command("--exec-restart", words, start);
  }
}
