/** Why no plan exists, told so that the user can mend it. */

import {
  showRange,
  showVersion,
  type Version,
  type VersionRange,
} from "../../haskell/cabal/version.ts";
import { CairnError, type Place } from "../../platform/error.ts";
import { listNames } from "../../platform/text/wording.ts";

export interface Problem {
  /** The components from a target down to the one that has the need. */
  readonly chain: readonly string[];
  readonly package: string;
  readonly range: VersionRange;
  readonly place: Place;
  readonly cause:
    | { readonly kind: "missing" }
    | { readonly kind: "pruned"; readonly replaced: string }
    | { readonly kind: "out-of-range"; readonly found: Version }
    | { readonly kind: "unusable"; readonly why: string };
}

interface Advice {
  /** Entries that would meet the needs, and the needs of those. */
  readonly extraDeps: readonly string[];
  /** The packages among them that `extra-deps` has at another version. */
  readonly replaced: readonly string[];
  /** Lines that say why nothing fits the other needs. */
  readonly conflicts: string;
  /** The needs are the project's own, and not those of a target from outside it. */
  readonly isOfProject: boolean;
  /** There is no package index yet to find entries in. */
  readonly needsIndex: boolean;
  /** The compiler in use, and the packages among the problems whose versions it decides. */
  readonly compiler: Version;
  readonly tied: readonly string[];
}

export class PlanError extends CairnError {
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[], advice?: Advice) {
    const lines = problems.map((problem) => `\n  ${describe(problem, advice)}`).join("");
    super("S-4804", `Cannot plan the build:${lines}`, {
      place: problems[0]?.place,
      hint: hintFor(problems, advice),
    });
    this.problems = problems;
  }
}

export function showNeed(name: string, range: VersionRange): string {
  return `${name} ${showRange(range)}`.replace(/ >=0$/, "");
}

function describe({ chain, package: name, range, cause }: Problem, advice?: Advice): string {
  const need = `${chain.join(" -> ")} needs \`${showNeed(name, range)}\``;
  switch (cause.kind) {
    case "missing":
      return `${need}, which is in neither the project nor its snapshot`;
    case "pruned":
      return `${need}, but GHC's copy is built on \`${cause.replaced}\`, which the project replaces`;
    case "out-of-range": {
      const owner = advice?.tied.includes(name)
        ? `GHC ${showVersion(advice.compiler)} comes with`
        : "the project has";
      return `${need}, but ${owner} version ${showVersion(cause.found)}`;
    }
    case "unusable":
      return `${need}, but ${cause.why}`;
  }
}

function hintFor(problems: readonly Problem[], advice?: Advice): string | undefined {
  const kinds = new Set(problems.map(({ cause }) => cause.kind));
  const lines = advice?.extraDeps.map((line) => `\n- ${line}`).join("");
  const tied = advice?.tied ?? [];
  const isAbsent = problems.some(({ package: name, cause: { kind } }) =>
    (kind === "missing" || kind === "pruned") && !tied.includes(name)
  );
  const isTied = (kind: Problem["cause"]["kind"]) =>
    problems.some((each) => each.cause.kind === kind && tied.includes(each.package));
  const replaced = advice?.replaced.length ? `, in place of ${listNames(advice.replaced)}` : "";
  const put = advice?.isOfProject ? "Run `cairn add --missing`, or put" : "Put";
  const sentences = [
    tied.length > 0 &&
    `${listNames(tied)} ${tied.length > 1 ? "are" : "is"} tied to the compiler, so no entry of ` +
      "`extra-deps` can help. Choose a `snapshot` or `compiler` with another GHC" +
      (isTied("out-of-range") ? ", or change the bound." : ".") +
      (isTied("pruned") ? " Or stop replacing what GHC's copy is built on." : ""),
    !lines && isAbsent && "Add what is missing to `packages` or `extra-deps`.",
    advice?.needsIndex && "After `cairn update`, this message names the lines to add.",
    advice?.needsIndex && advice.isOfProject && "`cairn add --missing` finds and adds them.",
    kinds.has("out-of-range") && "`allow-newer: true` ignores version bounds.",
  ].filter(Boolean).join(" ");
  const conflicts = advice?.conflicts && `No versions fit:${advice.conflicts}`;
  const entries = lines &&
    `${put} this under \`extra-deps\` in the project file${replaced}:${lines}`;
  return [sentences, conflicts, entries].filter(Boolean).join("\n") || undefined;
}
