import { clean } from "../../driver/clean.ts";
import { CairnError } from "../../platform/error.ts";
import type { CommandSession } from "../command_session.ts";

export async function run(session: CommandSession): Promise<number> {
  const packages = [...session.line.operands];
  const full = session.line.isOn("full");
  if (full && packages.length > 0) {
    throw new CairnError(
      "C-1201",
      "Cannot clean: `--full` is for the whole project, but packages are named",
    );
  }
  const extent = full ? "everything" : session.line.isOn("omit-this") ? "unused" : "packages";
  await clean(await session.context(), packages, extent);
  return 0;
}

export async function purge(session: CommandSession): Promise<number> {
  await clean(await session.context(), [], "everything");
  return 0;
}
