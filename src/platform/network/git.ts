/** Checking out one commit of a Git repository. */

import { exists } from "../files/files.ts";
import { join } from "../files/path.ts";
import type { Variables } from "../process/process.ts";

/** Runs a version control program in a folder, for its stdout. */
export type Tool = (directory: string, ...words: string[]) => Promise<string>;

/** Inside a Git hook these point at the user's own repository. */
export const GIT_VARIABLES: Variables = {
  GIT_DIR: undefined,
  GIT_WORK_TREE: undefined,
  GIT_INDEX_FILE: undefined,
  GIT_COMMON_DIR: undefined,
  GIT_OBJECT_DIRECTORY: undefined,
  GIT_ALTERNATE_OBJECT_DIRECTORIES: undefined,
  GIT_CEILING_DIRECTORIES: undefined,
};

/** Makes a clone with its submodules inside `scratch`, and gives its folder. */
export async function checkOut(
  git: Tool,
  scratch: string,
  origin: string,
  commit: string,
): Promise<string> {
  const clone = join(scratch, "clone");
  const format = /^[\da-f]{64}$/i.test(commit) ? ["--object-format=sha256"] : [];
  await git(scratch, "init", "--quiet", ...format, "clone");
  await git(clone, "remote", "add", "--", "origin", origin);
  // Not every server hands out a single commit.
  const fetched = await git(clone, "fetch", "--quiet", "--depth=1", "origin", commit).then(
    () => "FETCH_HEAD",
    () => git(clone, "fetch", "--quiet", "--tags", "origin").then(() => commit),
  );
  await git(clone, "checkout", "--quiet", "--detach", fetched);
  if (exists(join(clone, ".gitmodules"))) {
    await git(clone, "submodule", "--quiet", "update", "--init", "--recursive");
  }
  return clone;
}
