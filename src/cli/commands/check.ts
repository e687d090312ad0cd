import type { CommandSession } from "../command_session.ts";
import { run as runBuild } from "./build.ts";

export function run(session: CommandSession): Promise<number> {
  return runBuild(session, { checking: true });
}
