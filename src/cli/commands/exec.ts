import { runProgram } from "../program.ts";
import type { Session } from "../session.ts";

export async function run(session: Session): Promise<number> {
  const [program, ...rest] = session.line.operands;
  return await runProgram(session, await session.context(), program!, rest);
}
