/** Recognising the first line of a message, in the dialects of the tools that a build runs. */

import type { Diagnostic, Span } from "../../report/events.ts";

export interface MessageStart {
  /**
   * Says how the message goes on. A `compiler` message (GHC's or the C compiler's) starts with a
   * label and runs over indented lines; a `linker` message is a run of lines that all look like one.
   */
  readonly dialect: "compiler" | "linker" | "preprocessor";
  /** A note belongs to the message before it. */
  readonly severity: Diagnostic["severity"] | "note";
  /** As written. */
  readonly file?: string;
  readonly span?: Span;
  /** The line without `file`. */
  readonly text: string;
}

const LABEL = / (?:fatal )?(?<label>error|warning|note):/.source;

/** `:3:1`, `:3:1-7`, `:(3,1)-(4,7)`, or a line alone. Paths may have spaces and colons. */
const POSITION = /:(?:\d+(?::\d+(?:-\d+)?)?|\(\d+,\d+\)-\(\d+,\d+\))/.source;
const LOCATED = new RegExp(`^(?<file>\\S.*?)(?<position>${POSITION}):${LABEL}`);
const UNLOCATED = new RegExp(`^[^\\s:][^:]*:${LABEL}`);

const C2HS = /^(\S.*?):(\d+): \(column (\d+)\) \[(ERROR|FATAL|WARNING)\]/;
/** hsc2hs, alex and happy give no label, so only the kind of file shows that this is an error. */
const PREPROCESSOR = /^(\S.*?\.(?:hsc|x|l?y)): ?(\d+(?::\d+)?)(:.*)/;

const LINKER = new RegExp(
  [
    /^(?:\S*[/\\-])?(?:ld(?:64)?(?:\.\w+)?|collect2(?:\.exe)?|mold): /,
    /^\S.*(?:\(\.[\w.$]+\+0x[\da-f]+\):|: (?:more )?undefined references? to )/,
    /^\(\.[\w.$]+\+0x[\da-f]+\):|^Undefined symbols for architecture /,
  ].map(({ source }) => source).join("|"),
);
const LINKER_FAILURE =
  /\berror:|undefined reference|cannot find|multiple definition|Undefined symbols|not found/;

const GHC_FAILURE =
  /^(?:<command line>|ghc(?:-[\d.]+)?(?:\.exe)?): |^Module (?:imports form|graph contains) a cycle/;

/** GHC's last word when a tool that it ran has failed. */
export const FAILED_PHASE = /^(?:\S+: )?`.*' failed in phase `/;

export function parseMessageStart(line: string): MessageStart | undefined {
  const located = LOCATED.exec(line)?.groups;
  if (located) {
    const { file, position, label } = located as Record<"file" | "position" | "label", string>;
    const start = { dialect: "compiler", severity: label as MessageStart["severity"] } as const;
    // `<command-line>` and `<built-in>` are not files.
    if (/^<.*>$/.test(file)) return { ...start, text: line };
    return { ...start, file, span: parseSpan(position), text: line.slice(file.length) };
  }
  if (LINKER.test(line)) {
    const failed = LINKER_FAILURE.test(line) && !/\bwarning:/.test(line);
    return { dialect: "linker", severity: failed ? "error" : "warning", text: line };
  }
  return parsePreprocessorStart(line) ?? parseUnlocatedStart(line);
}

function parsePreprocessorStart(line: string): MessageStart | undefined {
  const dialect = "preprocessor";
  const [, source, row, column, level] = C2HS.exec(line) ?? [];
  if (source) {
    const severity = level === "WARNING" ? "warning" : "error";
    const span = parseSpan(`${row}:${column}`);
    return { dialect, severity, file: source, span, text: line.slice(source.length) };
  }
  const [, file, position, rest] = PREPROCESSOR.exec(line) ?? [];
  if (!file || !position) return undefined;
  return {
    dialect,
    severity: "error",
    file,
    span: parseSpan(position),
    text: `:${position}${rest}`,
  };
}

function parseUnlocatedStart(line: string): MessageStart | undefined {
  const label = UNLOCATED.exec(line)?.groups?.label as MessageStart["severity"] | undefined;
  if (!label && !GHC_FAILURE.test(line) && !FAILED_PHASE.test(line)) return undefined;
  return { dialect: "compiler", severity: label ?? "error", text: line };
}

function parseSpan(position: string): Span {
  const [line = 1, start = 1, third, fourth] = position.match(/\d+/g)!.map(Number);
  // The C preprocessor calls an unknown column 0.
  const column = Math.max(start, 1);
  return fourth === undefined
    ? { line, column, endLine: line, endColumn: third ?? column }
    : { line, column, endLine: third!, endColumn: fourth };
}
