import { sleep } from "../../src/platform/async/sleep.ts";
import { ScriptError } from "../support/error.ts";
import type { Sample } from "./measure.ts";
import { median } from "./results.ts";
import type { Workspace } from "./workspace.ts";

const SAVES = 3;
/** Before each save. Stack loses a save that comes just as a round ends. */
export const THINKING_MS = 1000;

/**
 * The time from writing a type error into the deepest module until a watching tool prints it: the
 * median of several saves, each made to a project that builds.
 */
export async function saveToError(workspace: Workspace): Promise<Sample | undefined> {
  const { name, watch } = workspace.tool;
  if (!watch) return undefined;
  if (!watch.reload) await workspace.ensureBuilt();
  await using session = workspace.follow(watch.command);
  const save = async (isBroken: boolean) => {
    await sleep(THINKING_MS);
    workspace.setBroken(isBroken);
    const savedAt = performance.now();
    if (watch.reload) await session.type(watch.reload);
    return savedAt;
  };
  const awaitSuccess = async () => {
    const lines = await session.until(watch.idle);
    if (lines.some((line) => line.includes(watch.success))) return;
    throw new ScriptError(`Cannot time ${name}: it rejects good code\n${lines.join("\n")}`);
  };

  const times: number[] = [];
  await awaitSuccess();
  while (times.length < SAVES) {
    const savedAt = await save(true);
    await session.until("Couldn't match");
    times.push((performance.now() - savedAt) / 1000);
    await session.until(watch.idle);
    await save(false);
    await awaitSuccess();
  }
  return { seconds: median(times) };
}
