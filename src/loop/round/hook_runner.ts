/** Runs one round's commands and hooks, each of which is given the verdict as it then stands. */

import { CairnError, type ErrorDetails } from "../../platform/error.ts";
import { delimiter, resolve } from "../../platform/files/path.ts";
import {
  environmentWith,
  type Invocation,
  quoteForShell,
  type Variables,
} from "../../platform/process/process.ts";
import { formatError, formatMessage } from "../../report/format.ts";
import type { Verdict } from "../../report/verdict.ts";
import type { HookSettings } from "./hook_settings.ts";
import { type OutputOptions, runShown } from "./output.ts";
import { FILE_NAMES, type ReportFiles } from "./report_files.ts";
import { type Unrunnable, whyUnrunnable } from "./unrunnable.ts";
import { variablesFor } from "./verdict.ts";

/** A hook's path, or a command's very array of words. */
type Program = string | readonly string[];

/** Gives the exit code. */
type Launch = (invocation: Invocation) => number | Promise<number>;

interface RunnerOptions extends OutputOptions {
  /** The current folder, in which everything runs. */
  readonly directory: string;
  readonly variables: Variables;
  readonly settings: HookSettings;
  readonly files: ReportFiles;
  /** Nobody reads the log after the round's last program. */
  readonly last?: Program;
  /** Hears at once that a command has failed a good build. */
  readonly onOverturn: (verdict: Verdict) => void;
}

export class HookRunner {
  readonly #options: RunnerOptions;
  #verdict: Verdict;
  /** The variables for the verdict, once its files are written. */
  #verdictVariables?: Variables;
  #log: string;

  constructor(options: RunnerOptions, verdict: Verdict) {
    this.#options = options;
    this.#verdict = verdict;
    this.#log = verdict.transcript.log();
    if (verdict.failure) this.#logLine(formatError(verdict.failure, options.directory));
  }

  get failure(): Error | undefined {
    return this.#verdict.failure;
  }

  /** A command that fails fails the round, unless that has failed already. */
  async command(flag: string, words: readonly string[], launch = this.#runs(words)): Promise<void> {
    const shown = `The \`${flag}\` command \`${words.map(quoteForShell).join(" ")}\``;
    const program = words[0] ?? "";
    const isPath = program.includes("/");
    const unrunnable = isPath
      ? this.whyUnrunnable(resolve(this.#options.directory, program))
      : undefined;
    const outcome = unrunnable ?? await this.#start(program, words.slice(1), launch);
    if (outcome === 0) return;
    const [text, hint] = typeof outcome === "number"
      ? [`${shown} exited with code ${outcome}`]
      : [`${shown} cannot run: ${outcome.cause}`, outcome.hint];
    if (this.failure) return this.#warn(text, { hint });
    this.fail(new CairnError("C-3201", text, { hint }));
  }

  fail(failure: Error): void {
    this.#verdict = { ...this.#verdict, failure };
    this.#logLine(formatError(failure, this.#options.directory));
    this.#options.onOverturn(this.#verdict);
    this.#options.terminal.error(failure);
  }

  /** Tells whether the hook ran. Whatever becomes of it, the verdict stands. */
  async hook(kind: string, path: string, { place }: ErrorDetails = {}): Promise<boolean> {
    // As in Stack: Windows cannot run a script by itself.
    const byShell = Deno.build.os === "windows" && path.endsWith(".sh");
    const launch = this.#runs(path);
    const outcome = this.whyUnrunnable(path) ??
      await (byShell ? this.#start("sh", [path], launch) : this.#start(path, [], launch));
    if (typeof outcome !== "number") {
      const { cause, hint } = outcome;
      this.#warn(`Cannot run the ${kind} hook \`${path}\`: ${cause}`, { place, hint });
      return false;
    }
    if (outcome !== 0) this.#warn(`The ${kind} hook \`${path}\` exited with code ${outcome}`);
    return true;
  }

  whyUnrunnable(path: string): Unrunnable | undefined {
    const { variables, directory } = this.#options;
    const searchPath = environmentWith(variables).PATH?.split(delimiter) ?? [];
    return whyUnrunnable(path, searchPath, directory);
  }

  #runs(program: Program): Launch {
    const { last, ...options } = this.#options;
    const log = program === last ? undefined : (text: string) => this.#logLine(text);
    return (invocation) => runShown(invocation, options, log);
  }

  async #start(
    program: string,
    words: readonly string[],
    launch: Launch,
  ): Promise<number | Unrunnable> {
    const { directory, signal } = this.#options;
    const variables = {
      ...this.#options.variables,
      ...this.#verdictVariables ??= this.#writeVerdict(),
    };
    try {
      return await launch({ program, arguments: words, directory, variables });
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof CairnError)) throw error;
      const unknown = error.cause instanceof Deno.errors.NotFound && !program.includes("/");
      if (!unknown) return { cause: error.message.replace(/^Cannot run `.*?`: /, "") };
      return {
        cause: `\`${program}\` is not on the PATH`,
        hint: program === "sh"
          ? "Install a shell, such as that of MSYS2 or of Git for Windows."
          : 'No shell reads the command. For one, write `sh -c "..."`.',
      };
    }
  }

  #writeVerdict(): Variables {
    const { directory, files, settings } = this.#options;
    const variables = variablesFor(this.#verdict, directory);
    try {
      return { ...variables, ...files.write(settings, this.#verdict, this.#log) };
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      // A full disk may be the very failure that the hooks are there to report.
      this.#warn(error.message);
      const unset = Object.keys(FILE_NAMES).map((name) => [name, undefined]);
      return { ...variables, ...Object.fromEntries(unset) };
    }
  }

  #warn(text: string, { place, hint }: ErrorDetails = {}): void {
    const event = { kind: "message", level: "warning", text, place, hint } as const;
    this.#options.terminal.emit(event);
    this.#logLine(formatMessage(event, this.#options.directory));
  }

  #logLine(text: string): void {
    this.#log += text.endsWith("\n") ? text : `${text}\n`;
    this.#verdictVariables = undefined;
  }
}
