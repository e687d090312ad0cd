/** Looks for errors that the build is sure to find. It never says that code is good. */

import type { View } from "../../engine/graph.ts";
import { sleep } from "../../platform/async/sleep.ts";
import type { Digests } from "../../platform/files/digests.ts";
import { Inputs, type Observation } from "../../platform/files/inputs.ts";
import type { BuildEvent, Diagnostic } from "../../report/events.ts";
import { scanComponent } from "../../rules/component/prepare.ts";
import type { ComponentSources } from "../../rules/sources/sources.ts";
import { isCertain, withoutPromptAdvice } from "./certainty.ts";
import type { GhciSession } from "./ghci_session.ts";
import type { Group } from "./group.ts";
import type { Comparison, LastBuild } from "./last_build.ts";

export interface EarlyFailure {
  readonly subject: string;
  /** The errors, and the warnings of the whole project. */
  readonly events: readonly BuildEvent[];
  /** All that a failed build would have read. */
  readonly observations: readonly Observation[];
}

/** Why the build must answer, as a clause. */
type Reason = string;

interface SearchOptions {
  readonly last: LastBuild;
  /** By the key of their group. */
  readonly sessions: ReadonlyMap<string, GhciSession>;
  readonly digests: Digests;
  readonly current: View;
  readonly signal: AbortSignal;
  /** Called when an error has become unlikely, though the search goes on. */
  readonly onUnlikely: () => void;
}

/**
 * Only the sources of the components that are kept warm are looked at before GHCi starts work. The
 * rest of the project is compared while it works.
 */
export async function findErrors(options: SearchOptions): Promise<EarlyFailure | Reason> {
  const { last, sessions, digests, current, signal, onUnlikely } = options;
  const reasons: Reason[] = [];
  let comparison: Comparison | undefined;
  for (const group of last.groups) {
    const session = sessions.get(group.key);
    if (signal.aborted || !session || !last.isEdited(group, digests)) continue;
    if (!session.isReady || !session.adopt(last, group)) {
      reasons.push(`\`${group.name}\` is not warm yet`);
      continue;
    }
    const loading = session.load();
    // The command reaches GHCi only when this task yields.
    await sleep(0);
    comparison ??= last.compare(current);
    const { changes, observations } = comparison;
    const inputs = new Inputs(digests);
    const outdated = whyOutdated(last, group, changes, inputs);
    if (outdated) {
      reasons.push(outdated);
      continue;
    }
    // With several components edited, the user is probably mending what the first edit broke.
    if (group.isJoint && reasons.length <= 1) onUnlikely();

    const errors = (await loading)?.map(withoutPromptAdvice);
    if (errors && errors.length > 0 && errors.every((error) => counts(error, group, session))) {
      return {
        subject: group.ownerOf(errors[0]!.file!)!.name,
        events: eventsOf(last, group, session, errors, changes),
        observations: [...observations, ...inputs.observations],
      };
    }
    reasons.push(
      !errors
        ? `GHCi has lost track of \`${group.name}\``
        : errors.length > 0
        ? `the errors in \`${group.name}\` may be GHCi's own`
        : `GHCi finds no error in \`${group.name}\``,
    );
  }
  return reasons[0] ?? "no module that is kept warm has changed";
}

/** What keeps the last build's view of the group from holding. Adds its files to `inputs`. */
function whyOutdated(
  last: LastBuild,
  group: Group,
  changes: readonly Observation[],
  inputs: Inputs,
): Reason | undefined {
  const disk = group.members[0]!.task.disk.renew(inputs);
  const paths: string[] = [];
  for (const change of changes) {
    if (change.kind === "variable") return `\`${change.name}\` changed`;
    const isModule = change.kind === "content" && last.isModule(change.path);
    if (!isModule) return `\`${disk.show(change.path)}\` changed`;
    paths.push(change.path);
  }
  const outdated = last.outdatedDependency(group, paths);
  if (outdated) return `\`${outdated.name}\` must be built before \`${group.name}\``;
  const reshaped = group.members.find(({ sources, task }) =>
    paths.some((path) => sources.has(path)) &&
    shapeOf(scanComponent(task.planned, task.paths, disk)) !== shapeOf(task.sources)
  );
  return reshaped && `\`${reshaped.name}\` needs other files`;
}

function shapeOf({ modules }: ComponentSources): string {
  // Everything but the imports and the splices, which GHCi finds by itself.
  return [...modules.values()].map((module) =>
    JSON.stringify({ ...module, scan: undefined, usesCode: undefined })
  )
    .sort().join("\n");
}

function counts(error: Diagnostic, group: Group, { unreliable }: GhciSession): boolean {
  const { file = "" } = error;
  const owner = group.ownerOf(file);
  if (!owner || !isCertain(error, group.runsCode)) return false;
  return group.isJoint
    ? unreliable.size === 0
    : owner.closureOf(owner.sources.get(file)!).isDisjointFrom(unreliable);
}

/** The warnings of a changed file are GHCi's, and all others are the last build's. */
function eventsOf(
  last: LastBuild,
  group: Group,
  session: GhciSession,
  errors: readonly Diagnostic[],
  changes: readonly Observation[],
): BuildEvent[] {
  const changed = new Set(changes.flatMap((change) => "path" in change ? change.path : []));
  const warnings = [...changed].flatMap((path) => session.warnings.get(path) ?? [])
    .map(withoutPromptAdvice);
  return [
    ...last.replay.filter((event) =>
      event.kind !== "diagnostic" || !changed.has(event.diagnostic.file ?? "")
    ),
    ...[...warnings, ...errors].map((diagnostic) => {
      const subject = group.ownerOf(diagnostic.file!)?.name ?? group.name;
      return { kind: "diagnostic", subject, diagnostic, remembered: false } as const;
    }),
  ];
}
