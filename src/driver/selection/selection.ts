/** Narrows the targets of a plan to those of `--shard` and `--changed-since`. */

import { CairnError } from "../../platform/error.ts";
import { compareText } from "../../platform/text/order.ts";
import type { Context } from "../../project/context.ts";
import { isSuite, type PlannedComponent } from "../../project/plan/plan.ts";
import type { BuildRequest } from "../../project/plan/request.ts";
import { shareOf } from "../../project/plan/shard.ts";
import { retarget } from "../../project/plan/subset.ts";
import type { ProjectPackage } from "../../project/plan/targets.ts";
import type { PlannedProject } from "../../project/planning.ts";
import { affectedBy } from "./affected.ts";
import { changesOf } from "./changes.ts";
import { footprints as footprintsOf } from "./footprint.ts";
import { differencesFrom } from "./git.ts";
import { undeclaredNeeds } from "./needs.ts";

/** `context.inputs` must hold what the plan was made from, and nothing that a build reads. */
export async function select(
  context: Context,
  project: PlannedProject,
  request: BuildRequest,
): Promise<PlannedProject> {
  const { shard, changedSince } = request;
  const planFiles = context.inputs.observations
    .flatMap((seen) => seen.kind === "content" || seen.kind === "stamp" ? [seen.path] : []);
  const packages = editablePackages(project);
  const footprints = footprintsOf(context, packages, project.plan);
  const needs = undeclaredNeeds(project, footprints);
  const targets = project.plan.components.filter(({ isTarget, package: owner }) =>
    isTarget || (owner.isTarget && owner.role !== "project")
  );

  let chosen = new Map(targets.map((target) => [target, ""]));
  // Shards go first: they must agree on who has a suite even if they see different changes.
  if (shard) {
    requireSuites(context, targets);
    const reason = `it is in shard ${shard.index}/${shard.count}`;
    chosen = new Map(shareOf(targets.filter(isSuite), shard).map((suite) => [suite, reason]));
  }
  if (changedSince !== undefined) {
    const differences = await differencesFrom(context, changedSince);
    const changes = changesOf(context.configuration, packages, differences);
    const survey = { project, packages, planFiles, footprints, needs };
    const reasons = affectedBy(context, survey, changes, differences.root);
    chosen = new Map([...reasons].filter(([component]) => chosen.has(component)));
  }
  announce(context, request, chosen, targets.length);
  return { ...project, plan: retarget(project.plan, new Set(chosen.keys()), needs) };
}

/** Those of the project, and the folders among `extra-deps` that the plan needs. */
function editablePackages({ packages, plan }: PlannedProject): ProjectPackage[] {
  const all = new Map(packages.map((owner) => [owner.directory, owner]));
  for (const { package: { source, description } } of plan.components) {
    if (source.kind !== "directory") continue;
    all.set(source.directory, { directory: source.directory, description });
  }
  return [...all.values()];
}

/** Otherwise every shard of a plain `build` would succeed without building anything. */
function requireSuites({ configuration }: Context, targets: readonly PlannedComponent[]): void {
  if (configuration.get("build.test") || configuration.get("build.bench")) return;
  if (targets.some(isSuite)) return;
  throw new CairnError("C-3511", "Cannot use `--shard`: no test suite or benchmark is a target", {
    hint: "Use it with `cairn test`, or add `--test`.",
  });
}

function announce(
  { emit }: Context,
  { shard, changedSince, dryRun }: BuildRequest,
  chosen: ReadonlyMap<PlannedComponent, string>,
  total: number,
): void {
  const targets = [...chosen].map(([each, reason]) => ({
    subject: each.name,
    suite: isSuite(each),
    reason,
  })).sort((left, right) => compareText(left.subject, right.subject));
  emit({ kind: "selected", targets });
  const condition = [
    ...shard ? [`in shard ${shard.index}/${shard.count}`] : [],
    ...changedSince === undefined ? [] : [`affected by the changes since \`${changedSince}\``],
  ].join(" and ");
  const count = `${chosen.size} of ${total} targets ${chosen.size === 1 ? "is" : "are"}`;
  const text = `${chosen.size === 0 ? "Nothing is" : count} ${condition}.`;
  emit({ kind: "message", level: "info", text });
  const lines = targets.map(({ subject, reason }) => `${subject}: selected, because ${reason}`);
  if (!dryRun) lines.forEach((text) => emit({ kind: "message", level: "explain", text }));
  else if (lines.length > 0) {
    emit({ kind: "output", subject: "", stream: "stdout", text: `${lines.join("\n")}\n` });
  }
}
