/** What a reader has learnt from a suite's output, within limits that no suite can exceed. */

import type { Place } from "../../platform/error.ts";

export type Framework = "hspec" | "tasty" | "HUnit" | "QuickCheck" | "doctest";

export interface Finding {
  /** Its groups and its own name, with `/` between them. */
  name: string;
  status: "passed" | "failed" | "skipped";
  message: string;
  /** The file is as the suite printed it. */
  place?: Place;
  seconds?: number;
  /** What selects it, in the language of the framework's own option. */
  filter?: string;
  /** The argument that makes a property try the same values again. */
  replay?: string;
}

export interface Reader {
  readonly framework: Framework;
  readonly findings: Findings;
  /** Whether there was a line that only this framework prints. */
  readonly isRecognised: boolean;
  /** Whether the framework's own count agrees with the findings, so that their names are sure. */
  readonly isExact: boolean;
  /** How many tests the framework says that it ran, once it has come to its end. */
  readonly total?: number;
  read(line: string): void;
}

/** In characters. Failures have room of their own, so that passes cannot crowd them out. */
const ROOM = { failed: 4_000_000, other: 12_000_000 };
const COST_OF_A_FINDING = 100;
const LONGEST_MESSAGE = 8000;
const CUT_NOTICE = "[The rest is in the suite's output.]\n";

export class Findings {
  all: Finding[] = [];
  readonly #room = { ...ROOM };

  get isFull(): boolean {
    return this.#room.other < 0;
  }

  /** Gives nothing when there is no room left. */
  add(name: string, status: Finding["status"], place?: Place): Finding | undefined {
    if (!this.#take(status, name.length + (place?.file.length ?? 0) + COST_OF_A_FINDING)) {
      return undefined;
    }
    const finding = { name: detached(name), status, message: "", place: detached(place) };
    this.all.push(finding);
    return finding;
  }

  /** Adds a line to the message. */
  say(finding: Finding | undefined, line: string): void {
    if (!finding || finding.message.length > LONGEST_MESSAGE) return;
    if (!this.#take(finding.status, line.length + 1)) return;
    finding.message += `${detached(line)}\n`;
    if (finding.message.length > LONGEST_MESSAGE) finding.message += CUT_NOTICE;
  }

  #take(status: Finding["status"], size: number): boolean {
    return (this.#room[status === "failed" ? status : "other"] -= size) >= 0;
  }
}

/** A slice of a string keeps the whole of that string in memory. */
export function detached<T>(value: T): T {
  return value && structuredClone(value);
}

/** Reads `test/Spec.hs:12`, perhaps with a column and a final colon. */
export function parsePlace(text: string): Place | undefined {
  const [, file, line, column] = /^(\S.*?\.\w+):(\d+)(?::(\d+))?:?$/.exec(text) ?? [];
  if (!file) return undefined;
  return { file, line: Number(line), ...column && { column: Number(column) } };
}

export function indentOf(line: string): number {
  return line.length - line.trimStart().length;
}
