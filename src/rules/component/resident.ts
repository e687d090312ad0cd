/** How a GHCi that stays alive can compile a component just as `ghc --make` would. */

import type { Resident } from "../../engine/action.ts";
import { haskellString } from "../../haskell/cabal/paths_module.ts";
import { compareVersions } from "../../haskell/cabal/version.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { fingerprint } from "../../platform/hash.ts";
import { residentArguments, userOptions } from "../ghc_arguments.ts";
import { sharedFiles } from "./dynamic.ts";
import { targetsOf } from "./targets.ts";
import { command, type Task } from "./task.ts";

/** These change what GHCi prints or makes, or where it runs splices. */
const NOT_RESIDENT = /^-(v\d*|.*byte-?code.*|fexternal-interpreter|fwrite-if-simplified-core)$/;

/** A unit is in the closures of many components, round after round. */
const unitDigests = new WeakMap<InstalledUnit, string>();

export function unitDigest(unit: InstalledUnit): string {
  return unitDigests.getOrInsertComputed(unit, fingerprint);
}

export function residentOf(task: Task): Resident | undefined {
  if (!canBeResident(task)) return undefined;
  const { toolchain, sources, closure, paths, environment } = task;
  const modules = [...sources.modules.values()];
  const ghci = command(task, toolchain.programs.ghc, residentArguments(task));
  const warnings = userOptions(task).filter((option) => /^-(w|W[\w=-]*)$/.test(option));
  const targets = targetsOf(task).map((target) => haskellString(paths.show(target)));
  return {
    command: { ...ghci, variables: { ...environment, ...ghci.variables } },
    surroundings: fingerprint([
      toolchain.version,
      closure.map(({ unit, interfaceDigest }) => [unitDigest(unit), interfaceDigest]),
    ]),
    libraries: (sources.mayRunCode ? closure : []).filter(({ database }) => database)
      .flatMap(({ unit }) => sharedFiles(unit, toolchain)),
    imports: [...new Set(modules.flatMap(({ scan }) => scan.imports))]
      .filter((name) => !sources.modules.has(name)),
    load: [
      ":load",
      // `:load` turns this warning off.
      ...warnings.some((option) => /unused-packages|everything/.test(option))
        ? [`:set ${warnings.join(" ")}`]
        : [],
      `:add ${targets.join(" ")}`,
    ],
    preprocesses: modules.some(({ usesCpp, isPlain }) => usesCpp || !isPlain),
  };
}

/**
 * GHCi makes only the shared way. Before 9.4 it goes by time stamps, and from 9.14 it loads into a
 * unit of its own. Reloading a cycle of modules has a history of false errors, and a splice that
 * does I/O can leave a mark on the process.
 */
function canBeResident(task: Task): boolean {
  const { isDevelopment, toolchain: { version }, sources, planned } = task;
  return isDevelopment && planned.package.source.kind === "directory" &&
    compareVersions(version, [9, 4]) >= 0 && compareVersions(version, [9, 14]) < 0 &&
    !userOptions(task).some((option) => NOT_RESIDENT.test(option)) &&
    !sources.runsIO && !sources.modules.values().some(({ bootFile }) => bootFile);
}
