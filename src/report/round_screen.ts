/**
 * What a person sees of a round of watching: its causes, its verdict, and its first error.
 *
 * Nothing is lost to make that fit. What a terminal has no room for is printed first, and so is
 * there for whoever scrolls back.
 */

import { countOf } from "../platform/text/wording.ts";
import type { Emit } from "./events.ts";
import { formatDiagnostic, formatError, formatMessage } from "./format.ts";
import { type Paint, stripStyles } from "./styles.ts";
import type { Terminal } from "./terminal.ts";
import { formatCounts, formatHeadline, tallyOf, type Verdict } from "./verdict.ts";
import { write } from "./write.ts";

interface ScreenOptions {
  readonly clears: boolean;
  readonly setsTitle: boolean;
  /** The folder that printed paths resolve from. */
  readonly directory: string;
  /** The line that ends every round, for which room is left. */
  readonly lastLine: string;
}

interface Size {
  readonly columns: number;
  readonly rows: number;
}

/** In characters. No screen holds more, and a suite may print without end. */
const MOST_REMARKS = 500_000;

const TITLE = { save: "\x1b[22;2t", restore: "\x1b]2;\x07\x1b[23;2t" };

export class RoundScreen implements Disposable {
  readonly #terminal: Terminal;
  readonly #options: ScreenOptions;
  #causes: string[] = [];
  /** What tests printed and Cairn said, to be shown again on a cleared screen. */
  #remarks = "";

  constructor(terminal: Terminal, options: ScreenOptions) {
    const { isLive } = terminal;
    this.#terminal = terminal;
    this.#options = {
      ...options,
      clears: isLive && options.clears,
      setsTitle: isLive && options.setsTitle,
    };
    if (this.#options.setsTitle) write("stderr", TITLE.save);
  }

  readonly emit: Emit = (event) => {
    this.#terminal.emit(event);
    if (!this.#options.clears) return;
    if (event.kind === "output") {
      this.#remarks += event.text;
      if (this.#remarks.length > 2 * MOST_REMARKS) {
        this.#remarks = this.#remarks.slice(-MOST_REMARKS);
      }
    }
    if (event.kind === "message" && (event.level === "info" || event.level === "warning")) {
      this.#remarks += `${formatMessage(event, this.#options.directory, this.#terminal.paint)}\n`;
    }
  };

  /** `causes` names the files that started the round, if any did. */
  begin(causes: string): void {
    if (this.#options.clears) write("stderr", blankPage(terminalSize()));
    this.#causes = causes ? [`Changed: ${causes}`] : [];
    this.#remarks = "";
    this.#setTitle("Building");
    for (const line of this.#causes) this.#terminal.print(line);
  }

  /** The errors of a cancelled round are about text that is gone. */
  cancel(): void {
    this.#terminal.settle(() => []);
    this.#terminal.print("Cancelled for a newer save.", "secondary");
  }

  /** Shows the verdict of the build, and its errors. */
  conclude(verdict: Verdict): void {
    const headline = this.#headline(verdict);
    this.#terminal.settle((errors) =>
      this.#terminal.isLive ? this.#arrange(verdict, headline, errors) : [headline, ...errors]
    );
  }

  /** For a good build that a command has then failed. */
  overturn(verdict: Verdict): void {
    this.#terminal.settle(() => [this.#headline(verdict)]);
  }

  [Symbol.dispose](): void {
    if (this.#options.setsTitle) write("stderr", TITLE.restore);
  }

  #headline(verdict: Verdict): string {
    const tally = tallyOf(verdict);
    this.#setTitle(formatCounts(tally));
    const style = verdict.failure ? "error" : tally.warningCount > 0 ? "warning" : "good";
    const columns = this.#terminal.isLive ? terminalSize().columns : undefined;
    return this.#terminal.paint(style, formatHeadline(tally, new Date(), columns));
  }

  #arrange({ failure, transcript }: Verdict, headline: string, errors: string[]): string[] {
    const { clears, directory, lastLine } = this.#options;
    const { paint } = this.#terminal;
    const size = terminalSize();
    const top = [headline, ...clears ? this.#causes : []];
    const warnings = clears
      ? transcript.warnings.map((warning) => `${formatDiagnostic(warning, directory, paint)}\n`)
      : [];
    const remarks = this.#remarks ? [this.#remarks.trimEnd()] : [];
    const body = linesOf([...errors, ...warnings, ...remarks]);

    // After the body come the failure or the word of success, the last line and the cursor.
    const bottom = [failure ? formatError(failure, directory) : lastLine, lastLine, ""];
    const room = size.rows - heightOf(linesOf([...top, ...bottom]), size);
    const isWhole = heightOf(body, size) <= room;
    // A test suite sums up at its end; a compiler's first message matters most.
    const keepsEnd = errors.length === 0 && remarks.length > 0;
    const shown = isWhole ? body : crop(body, room, size, keepsEnd, paint);
    const page = clears ? blankPage(size) : "";
    return [...isWhole ? [] : errors, page + [...top, ...shown].join("\n")];
  }

  #setTitle(state: string): void {
    if (!this.#options.setsTitle) return;
    const folder = this.#options.directory.split(/[/\\]/).at(-1)!.replace(/\p{Cc}/gu, " ");
    write("stderr", `\x1b]2;${state} - ${folder}\x07`);
  }
}

/** Scrolls what is there out of sight, where erasing it would lose it on most terminals. */
function blankPage({ rows }: Size): string {
  return `${"\n".repeat(rows)}\x1b[H\x1b[J`;
}

/** The lines that fit, from one end, and a note of the others. The first is always kept. */
function crop(
  lines: readonly string[],
  room: number,
  size: Size,
  keepsEnd: boolean,
  paint: Paint,
): string[] {
  if (lines.length === 0) return [];
  const noteFor = (count: number) => `(scroll up for ${countOf(count, "more line")})`;
  let left = room - heightOf([noteFor(lines.length)], size);
  const kept: string[] = [];
  for (const line of keepsEnd ? lines.toReversed() : lines) {
    left -= heightOf([line], size);
    if (left < 0 && kept.length > 0) break;
    kept.push(line);
  }
  const note = paint("secondary", noteFor(lines.length - kept.length));
  return keepsEnd ? [note, ...kept.toReversed()] : [...kept, note];
}

function linesOf(blocks: readonly string[]): string[] {
  return blocks.flatMap((block) => block.split("\n"));
}

/** Too tall is harmless, so tabs and characters that may be wide count in full. */
function heightOf(lines: readonly string[], { columns }: Size): number {
  const widthOf = (line: string) =>
    stripStyles(line).replaceAll("\t", " ".repeat(8)).replace(/[\u2e80-\ud7a3]/g, "  ").length;
  return lines.reduce((sum, line) => sum + (Math.ceil(widthOf(line) / columns) || 1), 0);
}

function terminalSize(): Size {
  try {
    const { columns, rows } = Deno.consoleSize();
    if (columns > 0 && rows > 0) return { columns, rows };
  } catch {
    // `--terminal` can call a pipe a terminal.
  }
  return { columns: 80, rows: 24 };
}
