import { runProgram } from "../program.ts";
import type { Session } from "../session.ts";

export async function run(session: Session): Promise<number> {
  const words = ["-e", ...session.line.operands];
  return runProgram(session, await session.context(), "ghc", words, { exposesPackages: true });
}
