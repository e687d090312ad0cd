/** Warnings about a build as a whole. */

import { showVersion } from "../haskell/cabal/version.ts";
import { isNewerThanKnown, NEWEST_KNOWN } from "../haskell/ghc/versions.ts";
import { listNames } from "../platform/text/wording.ts";
import { componentName } from "../project/plan/names.ts";
import type { PlannedProject } from "../project/planning.ts";
import type { Emit } from "../report/events.ts";

export function warnAboutPlan(emit: Emit, project: PlannedProject): void {
  for (const notice of [...unknownCompiler(project), ...clashingExecutables(project)]) {
    emit({ kind: "message", level: "warning", ...notice });
  }
}

interface Notice {
  readonly text: string;
  readonly hint: string;
}

function unknownCompiler({ toolchain: { version } }: PlannedProject): Notice[] {
  if (!isNewerThanKnown(version)) return [];
  return [{
    text: `GHC ${showVersion(version)} is newer than ${showVersion(NEWEST_KNOWN)}, the newest ` +
      "that this Cairn knows. Builds may be slower, since GHC must be asked about each module",
    hint: "A later release of Cairn may know it.",
  }];
}

/** All of a project's executables are installed in one folder. */
function clashingExecutables({ packages, plan }: PlannedProject): Notice[] {
  const planned = new Set(plan.components.map(({ name }) => name));
  const executables = packages.flatMap(({ description: owner }) =>
    owner.components.filter(({ kind, buildable }) => kind === "executable" && buildable)
      .map((component) => ({ file: component.name, target: componentName(owner, component) }))
  );
  return [...Map.groupBy(executables, ({ file }) => file)].flatMap(([file, namesakes]) => {
    const targets = namesakes.map(({ target }) => target);
    if (targets.length < 2 || !targets.some((target) => planned.has(target))) return [];
    return [{
      text: `The executables ${listNames(targets)} have the same name, so \`exec ${file}\` and ` +
        "`install` can reach only one of them",
      hint: `Rename one, or say which is meant, as in \`run ${targets[0]}\`.`,
    }];
  });
}
