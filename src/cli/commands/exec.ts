import type { CommandSession } from "../command_session.ts";
import { runProgram } from "../program.ts";

export async function run(session: CommandSession): Promise<number> {
  const [program, ...rest] = session.line.operands;
  return await runProgram(session, await session.context(), program!, rest);
}
