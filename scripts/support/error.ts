import { CairnError, type ErrorDetails } from "../../src/platform/error.ts";

/** A failure of one of the project's own scripts. They share one code, which is never shown. */
export class ScriptError extends CairnError {
  constructor(message: string, details?: ErrorDetails) {
    super("C-0", message, details);
  }
}
