/** What people wait for after a save: the result of a suite, or a reply from the restarted server. */

import { sleep } from "../../src/platform/async/sleep.ts";
import { ScriptError } from "../support/error.ts";
import { temporaryDirectory } from "../support/script.ts";
import type { Session } from "../support/session.ts";
import type { Sample } from "./measure.ts";
import { compilerBytes, peakBytes } from "./processes.ts";
import { CHECKED, LISTENING } from "./project.ts";
import { THINKING_MS } from "./save_to_error.ts";
import type { Workspace } from "./workspace.ts";

/** The first saves are not timed: a tool learns from them what to keep warm. */
const FIRST_SAVES = 2;

export async function* testResults(workspace: Workspace): AsyncGenerator<Sample> {
  const [watch, loops] = [workspace.tool.watch, workspace.project.loops];
  if (!watch || !loops) return;
  await using session = workspace.follow(() => watch.test(loops.suite));
  yield* afterSaves(workspace, session, async () => {
    if (watch.reload) await session.type(`${watch.reload}\n:main`);
    const value = await numberAfter(session, CHECKED);
    // A watcher's result is its verdict, for which the suite has to end.
    if (!watch.reload) await session.until(watch.success);
    return value;
  });
}

export async function* serverReplies(workspace: Workspace): AsyncGenerator<Sample> {
  const [watch, loops] = [workspace.tool.watch, workspace.project.loops];
  if (!watch?.serve || !loops) return;
  await using session = workspace.follow(() => watch.serve!(loops.server));
  let isServing = false;
  yield* afterSaves(workspace, session, async () => {
    if (watch.reload) {
      if (isServing) await session.interrupt("Interrupted.");
      await session.type(`${watch.reload}\n:main ${loops.server.command.slice(1).join(" ")}`);
    }
    isServing = true;
    return await ask(await numberAfter(session, LISTENING));
  });
}

export async function* tenfoldTestResults(workspace: Workspace): AsyncGenerator<Sample> {
  const project = workspace.project.tenfold?.();
  if (!project) return;
  using scratch = temporaryDirectory("tenfold");
  yield* testResults(workspace.copy(scratch.path, workspace.tool, project));
}

/** Each save gives the deepest function a new body, which must show in the `result`. */
async function* afterSaves(
  workspace: Workspace,
  session: Session,
  result: () => Promise<number>,
): AsyncGenerator<Sample> {
  const { tool, project } = workspace;
  for (let saves = 0;; saves++) {
    const save = saves > 0 ? workspace.prepareEdit("body") : () => {};
    save();
    const savedAt = performance.now();
    const idle = tool.watch!.reload ? undefined : session.seen(tool.watch!.idle);
    const actual = await result();
    const seconds = (performance.now() - savedAt) / 1000;
    const expected = project.loops!.value(workspace.edits);
    if (actual !== expected) {
      throw new ScriptError(`The code that ${tool.name} ran gives ${actual}, not ${expected}`);
    }
    // What a tool does between rounds must not fall into another tool's turn.
    await idle;
    await sleep(THINKING_MS);
    const memory = { peakBytes: peakBytes(session.pid), compilerBytes: compilerBytes(session.pid) };
    if (saves > FIRST_SAVES) yield { seconds, ...memory };
  }
}

async function numberAfter(session: Session, label: string): Promise<number> {
  const line = (await session.until(label)).at(-1)!;
  return parseInt(line.split(label)[1]!);
}

/** In HTTP 1.0, a reply ends with its connection. */
async function ask(port: number): Promise<number> {
  const connection = await Deno.connect({ hostname: "127.0.0.1", port });
  await connection.write(new TextEncoder().encode("GET / HTTP/1.0\r\n\r\n"));
  const reply = await new Response(connection.readable).text();
  return parseInt(reply.split("\r\n\r\n")[1] ?? "");
}
