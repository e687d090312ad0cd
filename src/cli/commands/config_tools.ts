import { makeDirectory } from "../../platform/files/files.ts";
import { loadEnvironment } from "../../project/environment.ts";
import type { CommandSession } from "../command_session.ts";

export async function run(session: CommandSession): Promise<number> {
  const { layout } = await loadEnvironment(await session.context());
  makeDirectory(layout.compilerTools);
  return 0;
}
