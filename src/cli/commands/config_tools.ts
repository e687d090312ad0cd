import { makeDirectory } from "../../platform/files/files.ts";
import { loadEnvironment } from "../../project/environment.ts";
import type { Session } from "../session.ts";

export async function run(session: Session): Promise<number> {
  const { layout } = await loadEnvironment(await session.context());
  makeDirectory(layout.compilerTools);
  return 0;
}
