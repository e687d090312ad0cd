/** What a build does with its plan before any step: narrow it, check it, fetch for it, dirty it. */

import { CairnError } from "../platform/error.ts";
import { remove } from "../platform/files/files.ts";
import { listNames } from "../platform/text/wording.ts";
import type { Context } from "../project/context.ts";
import { profilesLibraries } from "../project/modes.ts";
import { componentName } from "../project/plan/names.ts";
import { isPlanned, type PlannedComponent } from "../project/plan/plan.ts";
import type { BuildRequest } from "../project/plan/request.ts";
import { onlyDependencies, onlyStored } from "../project/plan/subset.ts";
import { defaultComponents } from "../project/plan/targets.ts";
import type { PlannedProject } from "../project/planning.ts";
import { Store } from "../store/store.ts";
import { execute } from "./execute.ts";
import { type Setting, siteOf, variantDirectory } from "./placement.ts";
import { all } from "./steps/recorded_step.ts";
import { WouldRun } from "./steps/runner.ts";

export async function narrow(
  context: Context,
  project: PlannedProject,
  request: BuildRequest,
): Promise<PlannedProject> {
  const { subset } = request;
  if (subset === "locals") await requireStored(context, project, request);
  const select = subset === "dependencies" ? onlyDependencies : subset === "snapshot" && onlyStored;
  const narrowed = select ? { ...project, plan: select(project.plan) } : project;
  refuseBareProfiling(context, narrowed, request);
  if (!request.checking) warnOfSharedNames(context, narrowed);
  const isForced = context.configuration.get("build.force-dirty");
  if (isForced && forcedComponents(context, narrowed).length === 0) {
    const text = "`--force-dirty` has no effect, since no package that you can edit is being built";
    context.emit({ kind: "message", level: "warning", text });
  }
  return narrowed;
}

/** With `-prof` alone, GHC looks for profiled libraries that nothing has built. */
function refuseBareProfiling(
  { configuration }: Context,
  { plan }: PlannedProject,
  { ghcOptions }: BuildRequest,
): void {
  if (!ghcOptions.includes("-prof") || profilesLibraries(configuration)) return;
  const uses = plan.components.flatMap(({ libraries }) => libraries);
  if (!uses.some(({ provider }) => isPlanned(provider))) return;
  const cause = "the libraries would not be built for profiling";
  throw new CairnError("S-8100", `Cannot use \`-prof\` in \`--ghc-options\`: ${cause}`, {
    hint: "Pass `--profile` instead.",
  });
}

/** The project's programs share one folder, so building one replaces another of its name. */
function warnOfSharedNames({ emit }: Context, { packages, plan }: PlannedProject): void {
  const executables = packages.flatMap(({ description: owner }) =>
    defaultComponents(owner).filter(({ kind }) => kind === "executable")
      .map((component) => ({ name: component.name, target: componentName(owner, component) }))
  );
  for (const [name, group] of Map.groupBy(executables, ({ name }) => name)) {
    const targets = group.map(({ target }) => target);
    if (group.length < 2 || !plan.components.some((each) => targets.includes(each.name))) continue;
    const text = `${listNames(targets)} are executables with the same name`;
    const hint =
      `\`cairn exec ${name}\` finds only one of them. \`cairn run\` takes the full name.`;
    emit({ kind: "message", level: "warning", text, hint });
  }
}

/** The whole plan is tried, since the project decides which edition of a dependency it needs. */
async function requireStored(
  context: Context,
  project: PlannedProject,
  request: BuildRequest,
): Promise<void> {
  const quiet = { ...context, emit: () => {} };
  const { failures } = await execute(quiet, project, { ...request, dryRun: true }, true);
  const stored = [...failures].filter(([component]) => component.package.storeKey);
  const missing = new Set(stored.map(([component, cause]) => {
    if (cause instanceof WouldRun) return `\`${component.package.description.name}\``;
    throw cause;
  }));
  if (missing.size === 0) return;
  throw new CairnError(
    "S-1727",
    `Cannot build with \`--only-locals\`: these need building: ${[...missing].join(", ")}`,
    { hint: "Build them with `--only-snapshot` first." },
  );
}

export async function prefetch(
  { configuration }: Context,
  { plan }: PlannedProject,
): Promise<void> {
  const store = new Store(configuration);
  const packages = new Set(plan.components.map((component) => component.package));
  await all(
    [...packages].flatMap((planned) =>
      planned.source.kind === "pinned" && !store.mayHave(planned, "shared", "static")
        ? [planned.source.obtain()]
        : []
    ),
  );
}

/** The components that `force-dirty` rebuilds: those whose files the user can edit. */
export function forcedComponents(context: Context, { plan }: PlannedProject): PlannedComponent[] {
  if (!context.configuration.get("build.force-dirty")) return [];
  return plan.components.filter((component) => component.package.source.kind === "directory");
}

export function discardForced(setting: Setting): void {
  for (const component of forcedComponents(setting.context, setting.project)) {
    const variant = variantDirectory(setting, component.package);
    const own = siteOf(setting, component, variant).directory;
    remove(component.package.fallback ? variant : own);
  }
}
