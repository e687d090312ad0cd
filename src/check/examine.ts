/** Looks for errors that the build is sure to find. It never says that code is good. */

import { surveyOf } from "../build/direct/prepare.ts";
import type { Survey } from "../build/survey/survey.ts";
import type { BuildEvent, Diagnostic } from "../report/events.ts";
import type { Digests } from "../system/digests.ts";
import { Inputs, type Observation } from "../system/inputs.ts";
import { isCertain } from "./certainty.ts";
import type { Comparison, LastBuild } from "./last_build.ts";
import type { Session } from "./session.ts";
import type { Subject } from "./subject.ts";

export interface Finding {
  readonly subject: string;
  /** The errors, and the warnings of the whole project. */
  readonly events: readonly BuildEvent[];
  /** All that a failed build would have read. */
  readonly observations: readonly Observation[];
}

/** Why the build must answer, as a clause. */
export type Doubt = string;

/**
 * Only the sources of the components that are kept warm are looked at before GHCi starts work. The
 * rest of the project is compared while it works.
 */
export async function examine(
  last: LastBuild,
  sessions: ReadonlyMap<string, Session>,
  digests: Digests,
  signal: AbortSignal,
): Promise<Finding | Doubt> {
  const doubts: Doubt[] = [];
  let comparison: Comparison | undefined;
  for (const subject of last.subjects) {
    const session = sessions.get(subject.name);
    if (signal.aborted || !session || !last.isEdited(subject, digests)) continue;
    if (!session.isReady || !(session.follows(subject) || session.adopt(last, subject))) {
      doubts.push(`\`${subject.name}\` is not warm yet`);
      continue;
    }
    const loading = session.load();
    // The command reaches GHCi only when this task yields.
    await new Promise((resolve) => setTimeout(resolve));
    comparison ??= last.compare(digests);
    const inputs = new Inputs(digests);
    const obstacle = findObstacle(last, subject, comparison.changes, inputs);
    if (obstacle) return doubts[0] ?? obstacle;

    const errors = await loading;
    if (errors && errors.length > 0 && errors.every((error) => counts(error, subject, session))) {
      return {
        subject: subject.name,
        events: eventsOf(last, subject, session, errors, comparison.changes),
        observations: [...comparison.observations, ...inputs.observations],
      };
    }
    doubts.push(
      !errors
        ? `GHCi has lost track of \`${subject.name}\``
        : errors.length > 0
        ? `the errors in \`${subject.name}\` may be GHCi's own`
        : `GHCi finds no error in \`${subject.name}\``,
    );
  }
  return doubts[0] ?? "no module that is kept warm has changed";
}

/** What keeps the last build's view of the subject from holding. Adds its files to `inputs`. */
function findObstacle(
  last: LastBuild,
  subject: Subject,
  changes: readonly Observation[],
  inputs: Inputs,
): Doubt | undefined {
  const { planned, site, tracker, survey } = subject.task;
  const paths: string[] = [];
  for (const change of changes) {
    if (change.kind === "variable") return `\`${change.name}\` changed`;
    const isModule = change.kind === "content" &&
      last.subjects.some(({ sources }) => sources.has(change.path));
    if (!isModule) return `\`${tracker.show(change.path)}\` changed`;
    paths.push(change.path);
  }
  const outdated = last.outdatedDependency(subject, paths);
  if (outdated) return `\`${outdated.name}\` must be built before \`${subject.name}\``;
  const now = surveyOf(planned, site, tracker.renew(inputs));
  return shapeOf(now) === shapeOf(survey) ? undefined : `\`${subject.name}\` needs other files`;
}

function shapeOf({ modules }: Survey): string {
  // Everything but the scan, which holds the imports.
  return [...modules.values()].map((module) => JSON.stringify({ ...module, scan: undefined }))
    .sort().join("\n");
}

function counts(error: Diagnostic, subject: Subject, { doubted }: Session): boolean {
  const name = error.file === undefined ? undefined : subject.sources.get(error.file);
  return name !== undefined && isCertain(error, subject.task.survey.runsCode) &&
    subject.closureOf(name).isDisjointFrom(doubted);
}

/** The warnings of a changed file are GHCi's, and all others are the last build's. */
function eventsOf(
  last: LastBuild,
  { name: subject }: Subject,
  session: Session,
  errors: readonly Diagnostic[],
  changes: readonly Observation[],
): BuildEvent[] {
  const changed = new Set(changes.flatMap((change) => "path" in change ? change.path : []));
  const warnings = [...changed].flatMap((path) => session.warnings.get(path) ?? []);
  return [
    ...last.replay.filter((event) =>
      event.kind !== "diagnostic" || !changed.has(event.diagnostic.file ?? "")
    ),
    ...[...warnings, ...errors].map((diagnostic) =>
      ({ kind: "diagnostic", subject, diagnostic, remembered: false }) as const
    ),
  ];
}
