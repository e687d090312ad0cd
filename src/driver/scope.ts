/** What a build does with its plan before any step: narrow it, check it and fetch for it. */

import { all } from "../platform/async/all.ts";
import { CairnError } from "../platform/error.ts";
import type { Context } from "../project/context.ts";
import { profilesLibraries } from "../project/modes.ts";
import { isPlanned, type PlannedComponent } from "../project/plan/plan.ts";
import type { BuildRequest } from "../project/plan/request.ts";
import { onlyDependencies, onlyStored } from "../project/plan/subset.ts";
import type { PlannedProject } from "../project/planning.ts";
import { WouldRun } from "../rules/build.ts";
import { Store } from "../store/store.ts";
import { execute, stateFor } from "./execute.ts";

export function selects({ shard, changedSince }: BuildRequest): boolean {
  return shard !== undefined || changedSince !== undefined;
}

export async function narrow(
  context: Context,
  whole: PlannedProject,
  request: BuildRequest,
): Promise<PlannedProject> {
  const project = selects(request)
    ? await (await import("./selection/selection.ts")).select(context, whole, request)
    : whole;
  const { subset } = request;
  const select = subset === "dependencies" ? onlyDependencies : subset === "snapshot" && onlyStored;
  const narrowed = select ? { ...project, plan: select(project.plan) } : project;
  refuseBareProfiling(context, narrowed, request);
  const isForced = context.configuration.get("build.force-dirty");
  const isEditable = ({ package: owner }: PlannedComponent) => owner.source.kind === "directory";
  if (isForced && !narrowed.plan.components.some(isEditable)) {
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

/** The whole plan is tried, since the project decides which edition of a dependency it needs. */
export async function requireStored(
  context: Context,
  project: PlannedProject,
  request: BuildRequest,
): Promise<void> {
  const quiet = { ...context, emit: () => {} };
  const { failures } = await execute(
    quiet,
    stateFor(quiet, project),
    { ...request, dryRun: true },
    true,
  );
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
