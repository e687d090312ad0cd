import { updateIndex } from "../../project/sources/index_update.ts";
import { forgetLatestSnapshots } from "../../project/sources/snapshot_names.ts";
import { Sources } from "../../project/sources/sources.ts";
import type { CommandSession } from "../command_session.ts";

export async function run(session: CommandSession): Promise<number> {
  const sources = new Sources(await session.context());
  const text = await updateIndex(sources)
    ? "The package index is updated."
    : "The package index was up to date already.";
  forgetLatestSnapshots(sources);
  sources.emit({ kind: "message", level: "info", text });
  return 0;
}
