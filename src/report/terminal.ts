/** The view of a build that a person reads: a live line on a terminal, plain lines on a pipe. */

import { DiagnosticSet } from "./diagnostic_set.ts";
import type { BuildEvent, Emit } from "./events.ts";
import {
  formatDiagnostic,
  formatError,
  formatMessage,
  formatModule,
  formatStep,
} from "./format.ts";
import { Progress } from "./progress.ts";
import { Screen } from "./screen.ts";
import { colored, plain, type Style } from "./styles.ts";

const VERBOSITIES = ["silent", "error", "warn", "info", "debug"] as const;

export type Verbosity = typeof VERBOSITIES[number];

export interface TerminalOptions {
  readonly color: "always" | "never" | "auto";
  readonly verbosity: Verbosity;
  /** Whether to say why each step runs. */
  readonly explain: boolean;
  /** The folder that printed paths resolve from. */
  readonly directory: string;
  /** Overrides whether stderr is taken for a terminal. */
  readonly isTerminal?: boolean;
}

export interface Terminal {
  readonly emit: Emit;
  /** Settles, then prints a failure. Even `silent` says why a command failed. */
  error(error: unknown): void;
  /** Prints to stderr, unwrapped. The level is `info`, unless the style is `error` or `warning`. */
  print(line: string, style?: Style): void;
  /** Ends the progress line and prints the errors held back. */
  settle(): void;
}

export function createTerminal(options: TerminalOptions): Terminal {
  const { color, verbosity, directory } = options;
  const screen = new Screen(options.isTerminal);
  const progress = new Progress();
  const hasColor = color === "auto" ? screen.isLive && !Deno.noColor : color === "always";
  const paint = hasColor ? colored() : plain;
  const shows = (level: Verbosity) => VERBOSITIES.indexOf(level) <= VERBOSITIES.indexOf(verbosity);
  const explains = shows(options.explain ? "error" : "debug");
  const isLive = screen.isLive && verbosity === "info";
  const listsSteps = shows("info") && !isLive;
  const showsMessage = {
    debug: shows("debug"),
    explain: explains,
    info: shows("info"),
    warning: shows("warn"),
  };
  let diagnostics = new DiagnosticSet();

  function describe(event: BuildEvent): string | undefined {
    switch (event.kind) {
      case "step-started":
        if (explains) return formatStep(event.step, event.reason, paint);
        return listsSteps ? formatStep(event.step, undefined, paint) : undefined;
      case "step-progress":
        return listsSteps ? formatModule(event, paint) : undefined;
      case "message":
        return showsMessage[event.level] ? formatMessage(event, directory, paint) : undefined;
      case "diagnostic": {
        const { subject, diagnostic } = event;
        const isNew = diagnostics.add(subject, diagnostic);
        if (!isNew || diagnostic.severity === "error" || !shows("warn")) return undefined;
        return `${formatDiagnostic(diagnostic, directory, paint)}\n`;
      }
      default:
        return undefined;
    }
  }

  function emit(event: BuildEvent): void {
    if (event.kind === "output") screen.output(event.stream, event.text);
    const text = describe(event);
    if (text !== undefined) screen.line(text);
    if (!isLive) return;
    progress.update(event);
    screen.showStatus(progress.line(screen.width));
  }

  function settle(): void {
    progress.clear();
    screen.showStatus("");
    for (const error of shows("error") ? diagnostics.sorted("error") : []) {
      screen.line(`${formatDiagnostic(error, directory, paint)}\n`);
    }
    diagnostics = new DiagnosticSet();
  }

  return {
    emit,
    settle,
    error(error) {
      settle();
      screen.line(formatError(error, directory, paint));
      if (shows("debug") && error instanceof Error) screen.line(Deno.inspect(error));
    },
    print(line, style) {
      const level = style === "error" ? "error" : style === "warning" ? "warn" : "info";
      if (shows(level)) screen.line(style ? paint(style, line) : line);
    },
  };
}
