import { runRound } from "../../hooks/round.ts";
import { Inputs } from "../../system/inputs.ts";
import { roundOptions } from "../request.ts";
import type { Session } from "../session.ts";

export async function run(session: Session, { checking = false } = {}): Promise<number> {
  const { line, signals: { signal } } = session;
  const asked = roundOptions(session, line.operands);
  const options = checking ? { ...asked, request: { ...asked.request, checking } } : asked;
  const terminal = await session.terminal();
  const poll = line.isOn("file-watch-poll");
  if (poll || line.isOn("file-watch")) {
    const { watch } = await import("../../watch/loop.ts");
    return await watch({ ...options, poll }, terminal, signal);
  }
  return (await runRound(options, new Inputs(), terminal, signal)).exitCode;
}
