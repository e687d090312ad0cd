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
import { type BuildEvent, keepForReplay } from "../report/events.ts";
import { isDueForRenewal, renew } from "../store/use.ts";
import { projectLockFile } from "./project_lock.ts";
import type { BuildResult, FinishedBuild } from "./result.ts";

/** What a good build leaves, to answer the same request while nothing changes. */
interface Memo extends BuildResult, Pick<FinishedBuild, "outputs" | "programs"> {
  /** The plan and the warnings, to be shown again. */
  readonly events: readonly BuildEvent[];
}

/** How many different requests are remembered at most. */
const MOST_MEMOS = 64;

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
): Promise<BuildResult> {
  const { configuration, inputs } = context;
  const question = JSON.stringify([RECIPE_VERSION, release, configuration, request]);
  const folder = join(stateDirectory(configuration), "receipts");
  // Two requests with one hash only take turns: a memo states its own question.
  const file = join(folder, `${quickHash(question)}.json`);

  const recalled = new Inputs(inputs.digests);
  // Asked first, since recalling may write the memo anew.
  const renews = isDueForRenewal(file);
  const memo = recall<Memo>(file, question, recalled);
  if (memo && renews) renew(configuration, file, memo.outputs.map(([path]) => path));
  // Before the stamps are compared, which then vouch for what is kept.
  keepPrograms(memo?.programs ?? [], projectLockFile(configuration));
  const stands = memo?.outputs.every(([path, stamp]) => stampOf(stat(path)) === stamp);
  if (memo && stands) {
    for (const observation of recalled.observations) inputs.add(observation);
    memo.events.forEach(context.emit);
    context.emit({ kind: "message", level: "explain", text: "Nothing has changed." });
    return memo;
  }

  const events: BuildEvent[] = [];
  const emit = keepForReplay(events, context.emit);
  const { Builder } = await import("./builder.ts");
  const { isRepeatable, ...result } = await new Builder().build({ ...context, emit }, request);
  if (isRepeatable) {
    const shown = JSON.parse(withoutSecrets(JSON.stringify(events)));
    remember<Memo>(file, question, inputs.observations, { ...result, events: shown });
    forgetOldest(folder);
  }
  return result;
}

function forgetOldest(folder: string): void {
  const files = readDirectory(folder).map(({ name }) => join(folder, name));
  if (files.length <= MOST_MEMOS) return;
  files.map((file) => ({ file, time: stat(file)?.mtime?.getTime() ?? 0 }))
    .sort((left, right) => right.time - left.time).slice(MOST_MEMOS)
    .forEach(({ file }) => remove(file));
}
