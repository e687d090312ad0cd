/** Runs one round's commands and hooks, each of which is told the verdict as it then stands. */

import { CairnError, type ErrorDetails } from "../../platform/error.ts";
import { delimiter, resolve } from "../../platform/files/path.ts";
import {
  environmentWith,
  type Invocation,
  quoteForShell,
  type Variables,
} from "../../platform/process/process.ts";
import { formatError, formatMessage } from "../../report/format.ts";
import type { Terminal } from "../../report/terminal.ts";
import type { Verdict } from "../../report/verdict.ts";
import { findObstacle, type Obstacle } from "./obstacle.ts";
import { runShown } from "./output.ts";
import { FILE_NAMES, type ReportFiles } from "./report_files.ts";
import type { Site } from "./site.ts";
import { variablesFor } from "./verdict.ts";

/** A hook's path, or a command's very array of words. */
type Program = string | readonly string[];

/** Gives the exit code. */
type Launch = (invocation: Invocation) => number | Promise<number>;

interface Stage {
  readonly terminal: Terminal;
  readonly signal: AbortSignal;
  readonly stdin: "inherit" | "null";
  /** The current folder, in which everything runs. */
  readonly directory: string;
  readonly variables: Variables;
  readonly site: Site;
  readonly files: ReportFiles;
  readonly json: boolean;
  /** Nobody reads the log after the round's last program. */
  readonly last?: Program;
  /** Hears at once that a command has failed a good build. */
  readonly onOverturn: (verdict: Verdict) => void;
}

export class Runner {
  readonly #stage: Stage;
  #verdict: Verdict;
  /** The variables for the verdict, once its files are written. */
  #told?: Variables;
  #log: string;

  constructor(stage: Stage, verdict: Verdict) {
    this.#stage = stage;
    this.#verdict = verdict;
    this.#log = verdict.transcript.log();
    if (verdict.failure) this.#logLine(formatError(verdict.failure, stage.directory));
  }

  get failure(): Error | undefined {
    return this.#verdict.failure;
  }

  /** A command that fails fails the round, unless that has failed already. */
  async command(flag: string, words: readonly string[], launch = this.#runs(words)): Promise<void> {
    const shown = `The \`${flag}\` command \`${words.map(quoteForShell).join(" ")}\``;
    const program = words[0] ?? "";
    const isPath = program.includes("/");
    const obstacle = isPath ? this.obstacle(resolve(this.#stage.directory, program)) : undefined;
    const outcome = obstacle ?? await this.#start(program, words.slice(1), launch);
    if (outcome === 0) return;
    const [text, hint] = typeof outcome === "number"
      ? [`${shown} exited with code ${outcome}`]
      : [`${shown} cannot run: ${outcome.cause}`, outcome.hint];
    if (this.failure) return this.#warn(text, { hint });
    this.fail(new CairnError("C-3201", text, { hint }));
  }

  fail(failure: Error): void {
    this.#verdict = { ...this.#verdict, failure };
    this.#logLine(formatError(failure, this.#stage.directory));
    this.#stage.onOverturn(this.#verdict);
    this.#stage.terminal.error(failure);
  }

  /** Tells whether the hook ran. Whatever becomes of it, the verdict stands. */
  async hook(kind: string, path: string, { place }: ErrorDetails = {}): Promise<boolean> {
    // As in Stack: Windows cannot run a script by itself.
    const byShell = Deno.build.os === "windows" && path.endsWith(".sh");
    const launch = this.#runs(path);
    const outcome = this.obstacle(path) ??
      await (byShell ? this.#start("sh", [path], launch) : this.#start(path, [], launch));
    if (typeof outcome !== "number") {
      const { cause, hint } = outcome;
      this.#warn(`Cannot run the ${kind} hook \`${path}\`: ${cause}`, { place, hint });
      return false;
    }
    if (outcome !== 0) this.#warn(`The ${kind} hook \`${path}\` exited with code ${outcome}`);
    return true;
  }

  obstacle(path: string): Obstacle | undefined {
    const { variables, directory } = this.#stage;
    const searchPath = environmentWith(variables).PATH?.split(delimiter) ?? [];
    return findObstacle(path, searchPath, directory);
  }

  #runs(program: Program): Launch {
    const { last, ...stage } = this.#stage;
    const log = program === last ? undefined : (text: string) => this.#logLine(text);
    return (invocation) => runShown(invocation, stage, log);
  }

  async #start(
    program: string,
    words: readonly string[],
    launch: Launch,
  ): Promise<number | Obstacle> {
    const { directory, signal } = this.#stage;
    const variables = { ...this.#stage.variables, ...this.#told ??= this.#tell() };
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

  #tell(): Variables {
    const { directory, files, site } = this.#stage;
    const variables = variablesFor(this.#verdict, directory);
    try {
      return { ...variables, ...files.write(site, this.#verdict, this.#log) };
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
    this.#stage.terminal.emit(event);
    this.#logLine(formatMessage(event, this.#stage.directory));
  }

  #logLine(text: string): void {
    this.#log += text.endsWith("\n") ? text : `${text}\n`;
    this.#told = undefined;
  }
}
