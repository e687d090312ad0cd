import { runRound } from "../../loop/round/round.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { roundOptions, roundTerminal, watchOptions } from "../request.ts";
import type { Session } from "../session.ts";

export async function run(session: Session, { checking = false } = {}): Promise<number> {
  const { line, signals: { signal } } = session;
  const asked = roundOptions(session, line.operands);
  const options = checking ? { ...asked, request: { ...asked.request, checking } } : asked;
  const watching = watchOptions(line, options);
  const terminal = await roundTerminal(session);
  if (watching) {
    return await (await import("../../loop/watch/loop.ts")).watch(watching, terminal, signal);
  }
  return (await runRound(options, new Inputs(), terminal, signal)).exitCode;
}
