import { runProgram } from "../program.ts";
import type { Session } from "../session.ts";

export async function run(session: Session): Promise<number> {
  const { operands } = session.line;
  return runProgram(session, await session.context(), "runghc", operands, {
    exposesPackages: true,
  });
}
