/** How far one of Stack's keys, flags or commands is served. None is silently ignored. */
export type Support =
  /** `tested` is a claim. The compatibility page lowers it where no test bears it out. */
  | { readonly status: "works"; readonly tested: "real" | "stand-in" | "unit" }
  | { readonly status: "no-effect"; readonly reason: string }
  | { readonly status: "refused"; readonly reason: string };

export const works: Support = { status: "works", tested: "real" };
export const standIn: Support = { status: "works", tested: "stand-in" };

/** Reasons are clauses, without a full stop. */
export const noEffect = (reason: string): Support => ({ status: "no-effect", reason });
export const refused = (reason: string): Support => ({ status: "refused", reason });

/** Why something cannot be used, if it cannot. */
export function refusal(support: Support): string | undefined {
  return support.status === "refused" ? support.reason : undefined;
}

/** The release of Stack whose files, flags and commands Cairn follows. */
export const STACK_VERSION = "3.11.1";
