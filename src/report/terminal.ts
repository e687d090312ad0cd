/** The view of a build that a person reads: a live line on a terminal, plain lines on a pipe. */

import { DiagnosticSet } from "./diagnostic_set.ts";
import type { BuildEvent, Emit } from "./events.ts";
import {
  formatDiagnostic,
  formatError,
  formatMessage,
  formatModule,
  formatStep,
  showPath,
} from "./format.ts";
import { type DumpLogs, HeldLogs } from "./held_logs.ts";
import { Progress } from "./progress.ts";
import { Screen } from "./screen.ts";
import { colored, type Paint, plain, type Style } from "./styles.ts";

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
  readonly styles?: Partial<Record<Style, string>>;
  readonly showsSourcePaths?: boolean;
  readonly showsTimes?: boolean;
  readonly progressBar?: "none" | "count-only" | "capped" | "full";
  /** Given when the output of packages is not to be interleaved. */
  readonly dumpLogs?: DumpLogs;
}

export interface Terminal {
  readonly emit: Emit;
  /** Settles, then prints a failure. Even `silent` says why a command failed. */
  error(error: unknown): void;
  /** Prints to stderr, unwrapped. The level is `info`, unless the style is `error` or `warning`. */
  print(line: string, style?: Style): void;
  /** Ends the progress line and prints the errors held back, or what `arrange` makes of them. */
  settle(arrange?: (errors: string[]) => string[]): void;
  readonly paint: Paint;
  /** Whether a person is looking at a screen that can be drawn on. */
  readonly isLive: boolean;
}

export function createTerminal(options: TerminalOptions): Terminal {
  const { color, verbosity, directory } = options;
  const screen = new Screen(options.isTerminal);
  const logs = new HeldLogs();
  const progress = new Progress();
  const hasColor = color === "auto" ? screen.isLive && !Deno.noColor : color === "always";
  const paint = hasColor ? colored(options.styles) : plain;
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
      case "step-progress": {
        const text = listsSteps ? formatModule(event, paint) : undefined;
        const file = options.showsSourcePaths && event.file;
        return text && file ? `${text} (${showPath(file, directory)})` : text;
      }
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
    if (event.kind === "planned" && options.dumpLogs) logs.begin(event.subjects);
    const text = describe(event);
    if (text !== undefined) show(event, text);
    if (!isLive || options.progressBar === "none") return;
    progress.update(event);
    const isCount = options.progressBar === "count-only";
    screen.showStatus(isCount ? progress.count() : progress.line(screen.width));
  }

  function show(event: BuildEvent, text: string): void {
    const subject = "step" in event ? event.step.subject : "subject" in event && event.subject;
    if (subject === false) return screen.line(text);
    const line = options.showsTimes ? `${paint("secondary", timeNow())} ${text}` : text;
    const isLogged = event.kind !== "step-started";
    if (!isLogged || !logs.hold(subject, line, event.kind === "diagnostic")) screen.line(line);
  }

  function settle(arrange = (errors: string[]) => errors): void {
    progress.clear();
    screen.showStatus("");
    for (const line of logs.release(options.dumpLogs ?? "none")) screen.line(line);
    const errors = diagnostics.sorted("error")
      .map((error) => `${formatDiagnostic(error, directory, paint)}\n`);
    for (const text of shows("error") ? arrange(errors) : []) screen.line(text);
    diagnostics = new DiagnosticSet();
  }

  return {
    emit,
    settle,
    paint,
    isLive,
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

function timeNow(): string {
  const now = Temporal.Now.plainDateTimeISO();
  return now.toString({ smallestUnit: "millisecond" }).replace("T", " ");
}
