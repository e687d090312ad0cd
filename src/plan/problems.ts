/** Why no plan exists, told so that the user can mend it. */

import { showRange, showVersion, type Version, type VersionRange } from "../package/version.ts";
import { CairnError, type Place } from "../system/error.ts";

export interface Problem {
  /** The components from a target down to the one that has the need. */
  readonly chain: readonly string[];
  readonly package: string;
  readonly range: VersionRange;
  readonly place: Place;
  readonly cause:
    | { readonly kind: "missing" }
    | { readonly kind: "out-of-range"; readonly found: Version }
    | { readonly kind: "unusable"; readonly why: string };
}

export class PlanError extends CairnError {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[], hint: string | undefined = hintFor(problems)) {
    const lines = problems.map((problem) => `\n  ${describe(problem)}`).join("");
    super(`Cannot plan the build:${lines}`, { place: problems[0]?.place, hint });
    this.problems = problems;
  }
}

function describe({ chain, package: name, range, cause }: Problem): string {
  const bounds = showRange(range);
  const need = `${chain.join(" -> ")} needs \`${
    `${name} ${bounds}`.replace(/ (-any|>=0)?$/, "")
  }\``;
  switch (cause.kind) {
    case "missing":
      return `${need}, which is in neither the project nor its snapshot`;
    case "out-of-range":
      return `${need}, but the project has version ${showVersion(cause.found)}`;
    case "unusable":
      return `${need}, but ${cause.why}`;
  }
}

function hintFor(problems: readonly Problem[]): string | undefined {
  const kinds = new Set(problems.map(({ cause }) => cause.kind));
  return [
    kinds.has("missing") && "Add what is missing to `packages` or `extra-deps`.",
    kinds.has("out-of-range") && "`allow-newer: true` ignores version bounds.",
  ].filter(Boolean).join(" ") || undefined;
}
