/** The way into a build. It loads the engine only if the last such build no longer stands. */

import { stampOf } from "../platform/files/digests.ts";
import { readDirectory, remove, stat } from "../platform/files/files.ts";
import { Inputs } from "../platform/files/inputs.ts";
import { recall, remember } from "../platform/files/memo.ts";
import { join } from "../platform/files/path.ts";
import { stateDirectory } from "../platform/files/state_folders.ts";
import { quickHash } from "../platform/hash.ts";
import { keepPrograms } from "../platform/process/kept_programs.ts";
import { ownExecutable } from "../platform/process/launcher.ts";
import { withoutSecrets } from "../platform/text/secrets.ts";
import type { Context } from "../project/context.ts";
import { RECIPE_VERSION } from "../project/layout.ts";
import type { BuildRequest } from "../project/plan/request.ts";
import type { BuildEvent, Emit } from "../report/events.ts";
import { isDueForRenewal, renew } from "../store/use.ts";
import type { Execution } from "./execute.ts";
import { projectLockFile } from "./project_lock.ts";
import type { BuildResult, FinishedBuild } from "./result.ts";

export type { BuildResult };

interface Receipt extends BuildResult, Pick<FinishedBuild, "outputs" | "programs"> {
  /** The plan and the warnings, to be shown again. */
  readonly events: readonly BuildEvent[];
}

/** Someone who wants to know how each component was built. */
interface Witness {
  /** If not, the engine runs even though a receipt shows that it has nothing to do. */
  isInformed(): boolean;
  /** Called under the project's lock, also after a failure. */
  executed(execution: Execution): void;
}

/** How many different requests are remembered at most. */
const RECEIPTS = 64;

const executable = ownExecutable();
/** Another release may plan the same request differently, even if it builds the same way. */
const release = executable && stampOf(stat(executable));

/**
 * Throws when the build fails. Either way, `context.inputs` then holds all that the targets depend
 * on, as it was before any step read it.
 */
export async function build(
  context: Context,
  request: BuildRequest,
  witness?: Witness,
): Promise<BuildResult> {
  const { configuration, inputs } = context;
  const question = JSON.stringify([RECIPE_VERSION, release, configuration, request]);
  const folder = join(stateDirectory(configuration), "receipts");
  // Two requests with one hash only take turns: a receipt states its own question.
  const file = join(folder, `${quickHash(question)}.json`);

  const recalled = new Inputs(inputs.digests);
  // Asked first, since recalling may write the receipt anew.
  const renews = context.interactive === false || isDueForRenewal(file);
  const receipt = recall<Receipt>(file, question, recalled);
  if (receipt && renews) renew(configuration, file, receipt.outputs.map(([path]) => path));
  // Before the stamps are compared, which then vouch for what is kept.
  keepPrograms(receipt?.programs ?? [], projectLockFile(configuration));
  const stands = receipt?.outputs.every(([path, stamp]) => stampOf(stat(path)) === stamp);
  if (receipt && stands && (witness?.isInformed() ?? true)) {
    for (const observation of recalled.observations) inputs.add(observation);
    receipt.events.forEach(context.emit);
    context.emit({ kind: "message", level: "explain", text: "Nothing has changed." });
    return receipt;
  }

  const events: BuildEvent[] = [];
  const emit = keepForReplay(events, context.emit);
  const { buildWhole } = await import("./whole_build.ts");
  const { isRepeatable, ...result } = await buildWhole(
    { ...context, emit },
    request,
    witness?.executed,
  );
  if (isRepeatable) {
    const shown = JSON.parse(withoutSecrets(JSON.stringify(events)));
    remember<Receipt>(file, question, inputs.observations, { ...result, events: shown });
    forgetOldest(folder);
  }
  return result;
}

function forgetOldest(folder: string): void {
  const files = readDirectory(folder).map(({ name }) => join(folder, name));
  if (files.length <= RECEIPTS) return;
  files.map((file) => ({ file, time: stat(file)?.mtime?.getTime() ?? 0 }))
    .sort((left, right) => right.time - left.time).slice(RECEIPTS)
    .forEach(({ file }) => remove(file));
}

/** Passes every event on, and adds the plan and the warnings to `events`, to be shown again. */
export function keepForReplay(events: BuildEvent[], emit: Emit): Emit {
  return (event) => {
    if (event.kind === "diagnostic" && event.diagnostic.severity === "warning") {
      events.push({ ...event, remembered: true });
    } else if (event.kind === "planned") events.push(event);
    else if (event.kind === "message" && event.level === "warning") events.push(event);
    emit(event);
  };
}
