/** What Cairn itself adds to a watched edit. It watches processes through `/proc`, so Linux only. */

import { sleep } from "../../src/platform/async/sleep.ts";
import { ScriptError } from "../support/error.ts";
import type { Session } from "../support/session.ts";
import type { Sample } from "./measure.ts";
import { childrenOf, commandLine, processorMilliseconds, stateOf, threadsOf } from "./processes.ts";
import type { EditKind } from "./project.ts";
import { THINKING_MS } from "./save_to_error.ts";
import type { Workspace } from "./workspace.ts";

/** The command lines of a warm GHCi, and of the shell that would end Cairn's tools if it died. */
const BESIDE = /\0--interactive\0|^[^\0]*sh\0-c\0/;

/** The samples are saves in one loop, each with a content that has not been built. */
export async function* ownShares(workspace: Workspace, kind: EditKind): AsyncGenerator<Sample> {
  await workspace.ensureBuilt();
  const { command, idle } = workspace.tool.watch!;
  await using session = workspace.follow((project) => [...command(project), "--json"]);
  await session.until(idle);
  const save = async () => {
    await sleep(THINKING_MS);
    const sample = await timeRound(session, workspace.prepareEdit(kind));
    await session.until(idle);
    await workspace.checkProgram();
    return sample;
  };
  // The checker chooses what to keep warm by what has been edited.
  await save();
  while (true) yield await save();
}

async function timeRound(session: Session, save: () => void): Promise<Sample> {
  const residents = new Set(childrenOf(session.pid));
  save();
  const savedAt = performance.now();
  await session.until('"event":"round-started"');
  const startedAt = performance.now();

  // Each interval counts by half for each of its ends at which a tool ran.
  let [tools, processor] = [0, 0];
  let last = { at: startedAt, used: processorMilliseconds(session.pid), runs: false };
  const look = () => {
    const [at, used] = [performance.now(), processorMilliseconds(session.pid)];
    const runs = runsTool(session.pid, residents);
    const share = (Number(last.runs) + Number(runs)) / 2;
    tools += (at - last.at) * share;
    processor += (used - last.used) * (1 - share);
    last = { at, used, runs };
  };
  const timer = setInterval(look, 1);
  const lines = await session.until('"event":"waiting"').finally(() => clearInterval(timer));
  look();
  if (tools === 0) throw new ScriptError(`Cannot time a round: no tool ran\n${lines.join("\n")}`);
  return {
    seconds: (last.at - startedAt - tools) / 1000,
    facts: {
      "whole round, ms": last.at - savedAt,
      "settling, ms": startedAt - savedAt,
      "tools, ms": tools,
      "own processor time, ms": processor,
      "modules compiled": lines.filter((line) => /"step-progress".*"module":"/.test(line)).length,
    },
  };
}

/** What lives beside the build counts only while it works and Cairn does not. */
function runsTool(pid: number, residents: ReadonlySet<string>): boolean {
  const isBusy = (folder: string) => "RD".includes(stateOf(folder));
  const { beside = [], tools = [] } = Object.groupBy(
    childrenOf(pid),
    (child) => residents.has(child) || BESIDE.test(commandLine(child)) ? "beside" : "tools",
  );
  return tools.some((child) => stateOf(`/proc/${child}`) !== "Z") ||
    (!isBusy(`/proc/${pid}`) && beside.some((child) => threadsOf(child).some(isBusy)));
}
