import type { CommandSession } from "../command_session.ts";
import { runCompiler } from "../program.ts";

export function run(session: CommandSession): Promise<number> {
  return runCompiler(session, "ghc", session.line.operands);
}
