import { runCompiler } from "../program.ts";
import type { Session } from "../session.ts";

export function run(session: Session): Promise<number> {
  return runCompiler(session, "ghc", session.line.operands);
}
