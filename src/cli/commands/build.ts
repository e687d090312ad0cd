import { runRound } from "../../hooks/round.ts";
import { Inputs } from "../../system/inputs.ts";
import { roundOptions } from "../request.ts";
import type { Session } from "../session.ts";

export async function run(session: Session): Promise<number> {
  const { line, signals: { signal } } = session;
  const options = roundOptions(session, line.operands);
  const terminal = await session.terminal();
  const poll = line.isOn("file-watch-poll");
  if (poll || line.isOn("file-watch")) {
    const { watch } = await import("../../watch/loop.ts");
    return await watch({ ...options, poll }, terminal, signal);
  }
  return (await runRound(options, new Inputs(), terminal, signal)).exitCode;
}
