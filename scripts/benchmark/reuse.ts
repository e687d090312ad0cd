/** Builds of sources that have been built before: on another branch, path or machine. */

import { startNginx } from "../support/nginx.ts";
import { temporaryDirectory } from "../support/script.ts";
import type { Sample } from "./measure.ts";
import type { Workspace } from "./workspace.ts";

/** The branches differ in the deepest interface, so each switch changes all that lies above it. */
export async function* switchBranches(workspace: Workspace): AsyncGenerator<Sample> {
  await workspace.ensureBuilt();
  let other = workspace.edits;
  workspace.edit("interface");
  workspace.edit("main");
  await workspace.build();
  while (true) {
    const left = workspace.edits;
    workspace.checkOut(other);
    other = left;
    yield await workspace.build();
  }
}

export async function* newWorktrees(workspace: Workspace): AsyncGenerator<Sample> {
  await workspace.ensureBuilt();
  while (true) {
    using scratch = temporaryDirectory("worktree");
    yield await workspace.copy(scratch.path).build();
  }
}

/** Each build has a new folder and an empty Stack root, and those of the writer are gone. */
export async function* fromTeamCache(workspace: Workspace): AsyncGenerator<Sample> {
  using home = temporaryDirectory("team-cache");
  await using nginx = await startNginx(home.path);
  const build = async (isWriter: boolean) => {
    using scratch = temporaryDirectory("machine");
    const tool = workspace.tool.store!.elsewhere(`${scratch.path}/root`, nginx.url, isWriter);
    return await workspace.copy(`${scratch.path}/project`, tool).build();
  };
  await build(true);
  while (true) yield await build(false);
}
