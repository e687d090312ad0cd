import { compareText } from "../platform/text/order.ts";
import type { Diagnostic } from "./events.ts";

/** Diagnostics without repeats: a module that is built in two ways reports everything twice. */
export class DiagnosticSet {
  readonly #entries = new Map<string, { subject: string; diagnostic: Diagnostic }>();

  /** Whether the diagnostic is new. */
  add(subject: string, diagnostic: Diagnostic): boolean {
    const key = `${diagnostic.file}\0${diagnostic.text}`;
    if (this.#entries.has(key)) return false;
    this.#entries.set(key, { subject, diagnostic });
    return true;
  }

  /** By place, whatever order parallel jobs finished in. Those with no place come last. */
  sorted(severity: Diagnostic["severity"]): Diagnostic[] {
    return [...this.#entries.values()]
      .filter(({ diagnostic }) => diagnostic.severity === severity)
      .sort((left, right) =>
        comparePlaces(left.diagnostic, right.diagnostic) || compareText(left.subject, right.subject)
      )
      .map(({ diagnostic }) => diagnostic);
  }
}

function comparePlaces(left: Diagnostic, right: Diagnostic): number {
  return Number(left.file === undefined) - Number(right.file === undefined) ||
    compareText(left.file ?? "", right.file ?? "") ||
    (left.span?.line ?? 0) - (right.span?.line ?? 0) ||
    (left.span?.column ?? 0) - (right.span?.column ?? 0);
}
