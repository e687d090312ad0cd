/** A position in a file that a user can open. Lines and columns start at 1. */
export interface Place {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

/**
 * What people search for, so it never changes and is never given to another error. It is Stack's
 * own `S-` code where Stack has the same error.
 */
export type ErrorCode = `${"S" | "C"}-${number}`;

export interface ErrorDetails {
  readonly place?: Place;
  /** What the user can do about it. */
  readonly hint?: string;
  readonly exitCode?: number;
  readonly cause?: unknown;
}

/**
 * A failure that a user can act on. The message names the action and its cause, as in
 * "Cannot read the project file: `packages` must be a list". Any other exception is a bug.
 */
export class CairnError extends Error {
  override readonly name = "CairnError";
  readonly place?: Place;
  readonly hint?: string;
  readonly exitCode: number;

  constructor(readonly code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, { cause: details.cause });
    this.place = details.place;
    this.hint = details.hint;
    this.exitCode = details.exitCode ?? 1;
  }
}

/** For a `catch`: a general failure takes the code of what was being done when it happened. */
export function withErrorCode(code: ErrorCode): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof CairnError)) throw error;
    throw new CairnError(code, error.message, error);
  };
}

/** For what can be done without: gives nothing if it fails. A bug is thrown all the same. */
export function tolerate<T>(
  action: () => T,
  onFailure?: (error: CairnError) => void,
): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    onFailure?.(error);
    return undefined;
  }
}

/** The code of any exception that is not a `CairnError`. */
export const BUG: ErrorCode = "C-9999";

/** The cause of a failed system call, without Deno's error number and call name. */
export function describeCause(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return message.replace(/ \(os error \d+\).*$/s, "");
}

/** Whether a path, or a folder on the way to it, does not exist. */
export function isMissing(error: unknown): boolean {
  return error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory;
}
