/** What a Cabal file may say on some machine or with some flags, whatever it says here and now. */

import type { Block } from "../../../haskell/cabal/block.ts";
import type { CabalFile } from "../../../haskell/cabal/cabal_file.ts";
import type { Settings } from "../../../haskell/cabal/component_fields.ts";
import { type Condition, holds, type Target } from "../../../haskell/cabal/condition.ts";

/** With `known`, its compiler and flags rule branches out. The platform never does. */
export function possibleSettings(block: Block, known?: Target): Partial<Settings>[] {
  return block.settings.concat(block.conditionals.flatMap((branches) => {
    const truths = branches.map(({ condition }) => known && truthOf(condition, known));
    const last = truths.includes(true) ? truths.indexOf(true) : Infinity;
    return branches.filter((_, index) => index <= last && truths[index] !== false)
      .flatMap((branch) => possibleSettings(branch.block, known));
  }));
}

/** The names of the packages that some of a file's components, or its Setup program, may need. */
export function possibleNeeds(file: CabalFile, withSuites: boolean, known?: Target): string[] {
  const settings = file.components
    .filter(({ kind }) => withSuites || (kind !== "test" && kind !== "benchmark"))
    .flatMap(({ block }) => possibleSettings(block, known));
  return [
    ...(file.setupDependencies ?? []).map((need) => need.package),
    ...settings.flatMap(({ dependencies = [], toolDependencies = [], legacyTools = [] }) => [
      ...[...dependencies, ...toolDependencies].map((need) => need.package),
      ...legacyTools.map((tool) => tool.executable),
    ]),
  ];
}

function truthOf(condition: Condition, known: Target): boolean | undefined {
  if (typeof condition === "boolean") return condition;
  switch (condition.kind) {
    case "os":
    case "arch":
      return undefined;
    case "!": {
      const truth = truthOf(condition.operand, known);
      return truth === undefined ? undefined : !truth;
    }
    case "&&":
    case "||": {
      const truths = condition.operands.map((operand) => truthOf(operand, known));
      const decisive = condition.kind === "||";
      return truths.includes(decisive)
        ? decisive
        : truths.includes(undefined)
        ? undefined
        : !decisive;
    }
    default:
      return holds(condition, known);
  }
}
