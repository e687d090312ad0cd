/** Modules and headers that only a package's Setup program or `configure` script can make. */

import { execute, stateFor } from "../../driver/execute.ts";
import { generatedModules } from "../../haskell/cabal/paths_module.ts";
import { join } from "../../platform/files/path.ts";
import { isMainLibrary } from "../../project/plan/names.ts";
import type { BuildRequest } from "../../project/plan/request.ts";
import type { PlannedProject } from "../../project/planning.ts";
import type { Build } from "../../rules/build.ts";
import { compiledPrerequisites } from "../../rules/component/interpreted.ts";
import type { Placed } from "../../rules/component/prepare.ts";
import { place } from "../../rules/placement.ts";
import { setupDirectory } from "../../rules/setup/directories.ts";

export function needsSetupOutputs({ planned, sources, installation }: Placed): boolean {
  const owner = planned.package.description;
  const generated = generatedModules(owner, installation);
  const isMissing = (name: string) => !sources.modules.has(name) && !(name in generated);
  return owner.buildType === "Configure" ||
    (owner.buildType !== "Simple" && sources.listed.some(isMissing));
}

/**
 * Builds the package, and places the component anew with Cabal's output folders among its own.
 * A failure is of no concern: generating comes before compiling, and GHCi reports what is amiss.
 */
export async function withSetupOutputs(
  build: Build,
  project: PlannedProject,
  request: BuildRequest,
  { planned, paths }: Placed,
): Promise<Placed> {
  const components = compiledPrerequisites(project.plan.components, new Set(), [planned]);
  const state = stateFor(build.context, { ...project, plan: { components } });
  await execute(build.context, state, request, true);

  const { description } = planned;
  const outputs = join(setupDirectory(build, planned.package), "dist", "build");
  const isMain = isMainLibrary(planned.package.description, description);
  const own = isMain ? outputs : join(outputs, description.name);
  const folders = [
    ...new Set([own, join(own, "autogen"), join(own, `${description.name}-tmp`), outputs]),
    join(outputs, "global-autogen"),
  ];
  const { sourceDirectories, includeDirectories } = description;
  const extended = {
    ...description,
    sourceDirectories: [...sourceDirectories, ...folders],
    // `configure` runs in the build folder, and so writes headers below it.
    includeDirectories: [
      ...includeDirectories.flatMap((folder) => [folder, join(outputs, folder)]),
      ...folders,
    ],
  };
  return place(build, { ...planned, description: extended }, paths.source);
}
