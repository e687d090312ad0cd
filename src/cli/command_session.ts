/** What a command works with: its command line, the signals, the terminal and the configuration. */

import { CairnError, describeCause } from "../platform/error.ts";
import type { Inputs } from "../platform/files/inputs.ts";
import { listNames } from "../platform/text/wording.ts";
import type { Configuration } from "../project/config/configuration.ts";
import type { ConfigurationOptions } from "../project/config/load.ts";
import type { Context } from "../project/context.ts";
import type { BuildEvent, Emit } from "../report/events.ts";
import type { Terminal, TerminalOptions, Verbosity } from "../report/terminal.ts";
import type { CommandLine } from "./command_line.ts";
import { type IsolationCheck, Reexec } from "./isolation_check.ts";
import { Signals } from "./signals.ts";

const VERBOSITIES: readonly Verbosity[] = ["silent", "error", "warn", "info", "debug"];

export class CommandSession {
  readonly line: CommandLine;
  /** Part of the line may come from the comment of a script, which can be edited. */
  readonly readLineAgain: () => Promise<CommandLine>;
  readonly signals: Signals = new Signals();
  readonly #verbosity: Verbosity;
  readonly #isolation?: IsolationCheck;
  #terminal?: Terminal;
  /** Once this is set, the command's own outcome does not count. */
  reexec?: Reexec;

  constructor(
    line: CommandLine,
    readLineAgain = () => Promise.resolve(line),
    isolation?: IsolationCheck,
  ) {
    this.#isolation = isolation;
    this.line = line;
    this.readLineAgain = readLineAgain;
    this.#verbosity = verbosityOf(line);
  }

  get options(): ConfigurationOptions {
    return this.line.configurationOptions(currentDirectory());
  }

  /**
   * Loads the configuration. Events go to the terminal, unless `emit` is given. Throws a
   * `Reexec` if the command belongs in a container or a Nix shell.
   */
  async context(emit?: Emit, options = this.options): Promise<Context> {
    const { openConfiguration } = await import("../project/configuration.ts");
    const { Inputs } = await import("../platform/files/inputs.ts");
    const inputs = new Inputs();
    // The configuration says how the terminal looks, so its own warnings have to wait for it.
    const early: BuildEvent[] = [];
    let configuration: Configuration | undefined;
    try {
      configuration = await openConfiguration(options, inputs, (event) => early.push(event));
      const kind = this.#isolation?.destination(configuration, inputs);
      if (kind) {
        const { directory } = options;
        this.reexec = new Reexec({
          kind,
          configuration,
          directory,
          warnings: early.splice(0),
        });
        throw this.reexec;
      }
    } finally {
      emit ??= (this.#terminal ?? await this.#openTerminal(options.directory, configuration)).emit;
      for (const event of early) emit(event);
    }
    return { configuration, inputs, emit, signal: this.signals.signal };
  }

  /** For each round of a loop. If the round belongs elsewhere, the loop is ended in order. */
  checkIsolation(configuration: Configuration, inputs: Inputs): void {
    if (this.#isolation?.stillHolds(configuration, inputs) ?? true) return;
    this.reexec = new Reexec();
    this.signals.abort();
    throw this.reexec;
  }

  /** The terminal, set up as the configuration says. */
  async terminal(options?: ConfigurationOptions): Promise<Terminal> {
    if (this.#terminal) return this.#terminal;
    // Whoever needs a broken configuration reports it, and a watch loop outlives it.
    const context = await this.context(() => {}, options).catch(() => undefined);
    const terminal = await this.#openTerminal(
      currentDirectory(),
      this.reexec?.destination?.configuration ?? context?.configuration,
    );
    if (this.reexec) throw this.reexec;
    return terminal;
  }

  async report(error: unknown): Promise<void> {
    const explained = error instanceof CairnError && error.place
      ? await (await import("../project/failure.ts")).explainFailure(error)
      : error;
    (this.#terminal ?? await this.#openTerminal(directoryOrRoot())).error(explained);
  }

  settle(): void {
    this.#terminal?.settle();
  }

  async #openTerminal(directory: string, configuration?: Configuration): Promise<Terminal> {
    const { createTerminal } = await import("../report/terminal.ts");
    const flagged = (["always", "never"] as const).find((when) =>
      when === this.line.value("color")
    );
    this.#terminal = createTerminal({
      color: configuration?.get("color") ?? flagged ?? "auto",
      explain: configuration?.get("cairn.explain") ?? this.line.isOn("explain"),
      verbosity: this.#verbosity,
      directory,
      isTerminal: this.line.value("terminal") ? this.line.isOn("terminal") : undefined,
      ...configuration && appearanceOf(configuration),
    });
    const notice = configuration && this.#isolation?.notice(configuration);
    if (notice) this.#terminal.emit(notice);
    return this.#terminal;
  }
}

function appearanceOf(configuration: Configuration): Partial<TerminalOptions> {
  const isInterleaved = configuration.get("build.interleaved-output");
  return {
    styles: configuration.get("stack-colors"),
    showsSourcePaths: !configuration.get("hide-source-paths"),
    showsTimes: configuration.get("build-output-timestamps"),
    progressBar: configuration.get("build.progress-bar"),
    dumpLogs: isInterleaved ? undefined : configuration.get("dump-logs"),
  };
}

function verbosityOf(line: CommandLine): Verbosity {
  const use = line.uses.findLast(({ flag }) =>
    ["verbose", "silent", "verbosity"].includes(flag.name)
  );
  if (!use) return "info";
  if (!use.flag.takesValue) return use.flag.name === "silent" ? "silent" : "debug";
  const level = VERBOSITIES.find((level) => level === use.value.toLowerCase());
  if (level) return level;
  throw new CairnError(
    "C-1229",
    `Cannot read \`--verbosity\`: there is no level \`${use.value}\``,
    { hint: `Choose from ${listNames(VERBOSITIES)}.` },
  );
}

function currentDirectory(): string {
  try {
    return Deno.cwd();
  } catch (cause) {
    throw new CairnError("C-1230", `Cannot find the current folder: ${describeCause(cause)}`, {
      cause,
    });
  }
}

/** The error to report may be that the current folder is gone. */
function directoryOrRoot(): string {
  try {
    return Deno.cwd();
  } catch {
    return "/";
  }
}
