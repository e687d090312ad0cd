/**
 * Sorts the lines that GHC and the tools around it print into diagnostics, progress and the rest.
 * Only known chatter and the blank lines between messages are dropped.
 *
 * No tool marks the end of a message. GHC's is whole at the carets under its source excerpt; any
 * other is whole when something else starts. The two streams are read independently, so a line on
 * stdout says nothing about a message on stderr.
 */

import { resolve } from "../../platform/files/path.ts";
import type { Diagnostic } from "../../report/events.ts";
import { stripStyles } from "../../report/styles.ts";
import type { Stream } from "../../report/write.ts";
import { FAILED_PHASE, type MessageStart, parseMessageStart } from "./message_start.ts";

interface OutputSink {
  diagnostic(diagnostic: Diagnostic): void;
  /** `isBoot` says that it is the module's `hs-boot` file that is being compiled. */
  progress(done: number, total: number, module: string, isBoot: boolean, file?: string): void;
  other(line: string, stream: Stream): void;
}

interface Message {
  start: MessageStart;
  /** The lines after the first. */
  readonly body: string[];
  /** The C compiler's lines before the first, which say how it got to that place. */
  readonly context: string[];
  /** Whether GHC is passing on a message of the C compiler. */
  isRelayed?: boolean;
}

export const COMPILING = /^\[ *(\d+) of +(\d+)\] Compiling ([^\s[]+)(\[boot\])?(?: +\( (.+?), )?/;
const CHATTER =
  /^(?:\[ *\d+ of +\d+\] Linking |Linking .* \.\.\.$|Loaded package environment from )/;
const CONTEXT = /^In file included from |^\S.*: (?:In (?:\w+ )*function .*|At top level):$/;
const MORE_CONTEXT = /^ +from \S.*:\d+/;
const EXCERPT = /^\d+ \|/;
const CARETS = /^ +\| *\^*(?:\.\.\.)?$/;
const RELAYED = /^ {5}(?:fatal )?(error|warning|note): /;

export class OutputParser {
  readonly #directory: string;
  readonly #sink: OutputSink;
  #message?: Message;
  /** The message before `#message`, held until it is clear that `#message` is no note on it. */
  #held?: Message;
  #context: string[] = [];
  #blanks = 0;
  /** The last line of stderr, if it was no part of a message. */
  #lastOther?: string;

  /** `directory` is where the tool runs. */
  constructor(directory: string, sink: OutputSink) {
    this.#directory = directory;
    this.#sink = sink;
  }

  line(text: string, stream: Stream): void {
    const line = stripStyles(text);
    const [, done, total, module, boot, path] = COMPILING.exec(line) ?? [];
    if (module) {
      const file = path && resolve(this.#directory, path);
      return this.#sink.progress(Number(done), Number(total), module, Boolean(boot), file);
    }
    if (CHATTER.test(line)) return;
    if (stream === "stdout") return this.#sink.other(line, stream);
    if (line === "") this.#blanks++;
    else {
      this.#take(line);
      this.#blanks = 0;
    }
  }

  end(): void {
    this.#deliver();
    for (const line of this.#context.splice(0)) this.#sink.other(line, "stderr");
  }

  #take(written: string): void {
    // hsc2hs puts a label of its own before the first line of the C compiler's output.
    const isQuoted = this.#lastOther?.startsWith("command was: ");
    const line = isQuoted ? written.replace(/^error: /, "") : written;
    const followsOther = this.#lastOther !== undefined;
    this.#lastOther = undefined;
    if (CONTEXT.test(line) || (this.#context.length > 0 && MORE_CONTEXT.test(line))) {
      // GHC mistakes the end of an include chain for an error.
      this.#context.push(line.replace(/(:\d+): error: *$/, "$1:"));
      return;
    }
    const start = this.#message && EXCERPT.test(line) ? undefined : parseMessageStart(line);
    if (start ? this.#begin(start, line) : this.#continue(line)) return;
    this.end();
    for (let count = followsOther ? this.#blanks : 0; count > 0; count--) {
      this.#sink.other("", "stderr");
    }
    this.#lastOther = written;
    this.#sink.other(written, "stderr");
  }

  #begin(start: MessageStart, line: string): boolean {
    const open = this.#message;
    const isLinking = open?.start.dialect === "linker";
    const isVerdict = FAILED_PHASE.test(line) && (isLinking || open?.start.severity === "error");
    if (
      open && (start.severity === "note" || isVerdict || (isLinking && start.dialect === "linker"))
    ) {
      open.body.push(...indent(this.#context.splice(0)), line);
      if (start.severity === "error") open.start = { ...open.start, severity: "error" };
      if (isVerdict) this.#deliver();
      return true;
    }
    if (start.severity === "note") return false;
    if (open?.isRelayed && start.text.endsWith(": error:")) {
      this.#message = undefined;
      this.#deliver();
      this.#held = open;
    } else this.#deliver();
    this.#message = { start, body: [], context: this.#context.splice(0) };
    return true;
  }

  #continue(line: string): boolean {
    const open = this.#message;
    if (!open || this.#context.length > 0) return false;
    // An exception from a splice is quoted as it is, so GHC's messages can have unindented lines.
    const mayStartLine = open.start.dialect === "compiler" && this.#blanks === 0;
    if (!/^\s|^>>> /.test(line) && !EXCERPT.test(line) && !mayStartLine) return false;
    const endsExcerpt = CARETS.test(line) && EXCERPT.test(open.body.at(-1) ?? "");
    open.body.push(...Array(this.#blanks).fill(""), line);
    if (open.body.length === 1) this.#classify(open, line);
    else if (endsExcerpt && !open.isRelayed) this.#deliver();
    return true;
  }

  /** GHC labels whatever the C compiler says `error:`; the true label is on the second line. */
  #classify(open: Message, secondLine: string): void {
    const { text } = open.start;
    const label = text.endsWith(": error:") ? RELAYED.exec(secondLine)?.[1] : undefined;
    const held = this.#held;
    this.#held = undefined;
    if (label) {
      open.isRelayed = true;
      const severity = label === "error" ? "error" : "warning";
      open.start = { ...open.start, severity, text: text.replace(/error:$/, `${label}:`) };
    }
    if (held && label === "note") {
      const heading = (open.start.file ?? "") + open.start.text;
      held.body.push(...indent([...open.context, heading]), ...open.body);
      this.#message = held;
    } else if (held) this.#emit(held);
  }

  #deliver(): void {
    const messages = [this.#held, this.#message];
    this.#held = this.#message = undefined;
    for (const message of messages) if (message) this.#emit(message);
  }

  #emit({ start, body, context }: Message): void {
    const code = /\[(GHC-\d+)\]/.exec(start.text)?.[1];
    this.#sink.diagnostic({
      severity: start.severity === "error" ? "error" : "warning",
      ...(start.file && { file: resolve(this.#directory, start.file), span: start.span }),
      ...(code && { code }),
      text: [start.text, ...body, ...indent(context)].join("\n").trimEnd(),
    });
  }
}

function indent(lines: string[]): string[] {
  return lines.map((line) => `    ${line}`);
}
