import { CairnError, type ErrorCode } from "../platform/error.ts";
import type { Diagnostic } from "../report/events.ts";

/** A tool has failed, and has reported these errors. */
export class ToolError extends CairnError {
  constructor(
    code: ErrorCode,
    message: string,
    readonly errors: readonly Diagnostic[],
    hint?: string,
  ) {
    super(code, message, { hint });
  }
}
