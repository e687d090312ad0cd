import type { Session } from "../session.ts";
import { run as runBuild } from "./build.ts";

export function run(session: Session): Promise<number> {
  return runBuild(session, { checking: true });
}
