/** Runs one round's commands and hooks, each of which is told the verdict as it then stands. */

import { formatError } from "../report/format.ts";
import type { Terminal } from "../report/terminal.ts";
import { CairnError, type ErrorDetails } from "../system/error.ts";
import { runInForeground } from "../system/foreground.ts";
import { delimiter, resolve } from "../system/path.ts";
import { environmentWith, quoteForShell, type Variables } from "../system/process.ts";
import { findObstacle, type Obstacle } from "./obstacle.ts";
import type { ReportFiles } from "./report_files.ts";
import { variablesFor, type Verdict } from "./verdict.ts";

export interface Stage {
  readonly terminal: Terminal;
  readonly signal: AbortSignal;
  readonly stdin: "inherit" | "null";
  /** The current folder, in which everything runs. */
  readonly directory: string;
  readonly variables: Variables;
  readonly stateDirectory: string;
  readonly files: ReportFiles;
}

export class Runner {
  readonly #stage: Stage;
  #verdict: Verdict;
  /** The variables for the verdict, once its files are written. */
  #told?: Variables;

  constructor(stage: Stage, verdict: Verdict) {
    this.#stage = stage;
    this.#verdict = verdict;
  }

  get failure(): Error | undefined {
    return this.#verdict.failure;
  }

  /** A command that fails fails the round, unless that has failed already. */
  async command(flag: string, words: readonly string[]): Promise<void> {
    const shown = `The \`${flag}\` command \`${words.map(quoteForShell).join(" ")}\``;
    const program = words[0] ?? "";
    const isPath = program.includes("/");
    const obstacle = isPath ? this.obstacle(resolve(this.#stage.directory, program)) : undefined;
    const outcome = obstacle ?? await this.#start(program, words.slice(1));
    if (outcome === 0) return;
    const [text, hint] = typeof outcome === "number"
      ? [`${shown} exited with code ${outcome}`]
      : [`${shown} cannot run: ${outcome.cause}`, outcome.hint];
    if (this.failure) return this.#warn(text, { hint });
    this.#verdict = { ...this.#verdict, failure: new CairnError(text, { hint }) };
    this.#told = undefined;
    this.#stage.terminal.error(this.failure);
  }

  /** Tells whether the hook ran. Whatever becomes of it, the verdict stands. */
  async hook(kind: string, path: string, { place }: ErrorDetails = {}): Promise<boolean> {
    // As in Stack: Windows cannot run a script by itself.
    const byShell = Deno.build.os === "windows" && path.endsWith(".sh");
    const outcome = this.obstacle(path) ??
      await (byShell ? this.#start("sh", [path]) : this.#start(path, []));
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

  async #start(program: string, words: readonly string[]): Promise<number | Obstacle> {
    const { directory, signal, stdin } = this.#stage;
    const variables = { ...this.#stage.variables, ...this.#told ??= this.#tell() };
    try {
      const invocation = { program, arguments: words, directory, variables };
      return await runInForeground(invocation, { signal, stdin });
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof CairnError)) throw error;
      const unknown = error.cause instanceof Deno.errors.NotFound && !program.includes("/");
      if (!unknown) return { cause: error.message.replace(/^Cannot run `.*?`: /, "") };
      return {
        cause: `\`${program}\` is not on the PATH`,
        hint: 'No shell reads the command. For one, write `sh -c "..."`.',
      };
    }
  }

  #tell(): Variables {
    const { directory, files, stateDirectory } = this.#stage;
    const { failure, transcript } = this.#verdict;
    const log = transcript.log() + (failure ? `${formatError(failure, directory)}\n` : "");
    const variables = variablesFor(this.#verdict, directory);
    try {
      return { ...variables, ...files.write(stateDirectory, this.#verdict, log) };
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      // A full disk may be the very failure that the hooks are there to report.
      this.#warn(error.message);
      return { ...variables, HOOK_FW_ERRORS_FILE: undefined, HOOK_FW_LOG_FILE: undefined };
    }
  }

  #warn(text: string, { place, hint }: ErrorDetails = {}): void {
    const event = { kind: "message", level: "warning", text, place, hint } as const;
    this.#stage.terminal.emit(event);
    this.#verdict.transcript.emit(event);
    this.#told = undefined;
  }
}
