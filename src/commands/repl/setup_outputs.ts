/** Modules and headers that only a package's Setup program or `configure` script can make. */

import { compiledPrerequisites } from "../../build/direct/interpreted.ts";
import { generatedModules } from "../../build/direct/paths_module.ts";
import type { Placed } from "../../build/direct/prepare.ts";
import { execute } from "../../build/execute.ts";
import { place } from "../../build/placement.ts";
import { setupDirectory } from "../../build/setup/directories.ts";
import type { Workshop } from "../../build/workshop.ts";
import { join } from "../../platform/files/path.ts";
import { isMainLibrary } from "../../project/plan/names.ts";
import type { BuildRequest } from "../../project/plan/request.ts";
import type { PlannedProject } from "../../project/planning.ts";

export function needsSetupOutputs({ planned, survey, installation }: Placed): boolean {
  const owner = planned.package.description;
  const generated = generatedModules(owner, installation);
  const isMissing = (name: string) => !survey.modules.has(name) && !(name in generated);
  return owner.buildType === "Configure" ||
    (owner.buildType !== "Simple" && survey.listed.some(isMissing));
}

/**
 * Builds the package, and places the component anew with Cabal's output folders among its own.
 * A failure is of no concern: generating comes before compiling, and GHCi reports what is amiss.
 */
export async function withSetupOutputs(
  workshop: Workshop,
  project: PlannedProject,
  request: BuildRequest,
  { planned, site }: Placed,
): Promise<Placed> {
  const components = compiledPrerequisites(project.plan.components, new Set(), [planned]);
  await execute(workshop.context, { ...project, plan: { components } }, request, true);

  const { description } = planned;
  const build = join(setupDirectory(workshop, planned.package), "dist", "build");
  const isMain = isMainLibrary(planned.package.description, description);
  const own = isMain ? build : join(build, description.name);
  const folders = [
    ...new Set([own, join(own, "autogen"), join(own, `${description.name}-tmp`), build]),
    join(build, "global-autogen"),
  ];
  const { sourceDirectories, includeDirectories } = description;
  const extended = {
    ...description,
    sourceDirectories: [...sourceDirectories, ...folders],
    // `configure` runs in the build folder, and so writes headers below it.
    includeDirectories: [
      ...includeDirectories.flatMap((folder) => [folder, join(build, folder)]),
      ...folders,
    ],
  };
  return place(workshop, { ...planned, description: extended }, site.source);
}
