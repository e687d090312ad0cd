/** Asks Git how the files of a working tree differ from a revision. */

import { CairnError } from "../../platform/error.ts";
import { resolve } from "../../platform/files/path.ts";
import { capture, run } from "../../platform/process/tool.ts";
import type { Context } from "../../project/context.ts";

/** All paths are absolute. A submodule is one path, which stands for all that is in it. */
export interface Differences {
  /** The top of the working tree. */
  readonly root: string;
  /** Changed, added or deleted. A renamed file is here under both of its names. */
  readonly tracked: readonly string[];
  /** Neither tracked nor ignored. */
  readonly untracked: readonly string[];
  /** The symbolic links that Git tracks, changed or not. */
  readonly links: readonly string[];
}

/** A Git hook sets the first three, for another folder than the project's. */
const VARIABLES = {
  GIT_DIR: undefined,
  GIT_WORK_TREE: undefined,
  GIT_INDEX_FILE: undefined,
  GIT_OPTIONAL_LOCKS: "0",
};
const DIFF = ["diff", "--name-only", "-z", "--no-renames", "--ignore-submodules=none"];
const LINK_MODE = "120000 ";

export async function differencesFrom(context: Context, revision: string): Promise<Differences> {
  const { configuration: { projectRoot }, inputs, signal } = context;
  const action = `find what has changed since \`${revision}\``;
  const refuse = (cause: string, hint?: string) =>
    new CairnError("C-3510", `Cannot ${action}: ${cause}`, { hint });
  const program = inputs.which("git");
  if (!program) throw refuse("`git` is not on the `PATH`");
  const git = (directory: string, words: readonly string[]) => ({
    program,
    arguments: words,
    directory,
    variables: VARIABLES,
  });

  const top = await run(git(projectRoot, ["rev-parse", "--show-toplevel"]), { signal });
  if (top.code !== 0) {
    throw refuse(`\`${projectRoot}\` is not in a Git repository\n${top.stderr}`.trimEnd());
  }
  const root = resolve(top.stdout.replace(/\n$/, ""));
  const verify = ["rev-parse", "--verify", "--quiet", `${revision}^{commit}`];
  const commit = revision.startsWith("-")
    ? ""
    : (await run(git(root, verify), { signal })).stdout.trim();
  if (!/^[\da-f]{40,}$/.test(commit)) {
    throw refuse(
      `the repository at \`${root}\` has no such revision`,
      "Name one branch, tag or commit. A shallow clone may have to fetch it first.",
    );
  }

  const list = async (...words: string[]) =>
    (await capture(action, git(root, words), { signal })).split("\0").slice(0, -1);
  const [unstaged, staged, untracked, index] = await Promise.all([
    list(...DIFF, commit, "--"),
    list(...DIFF, "--cached", commit, "--"),
    list("ls-files", "-z", "--others", "--exclude-standard"),
    list("ls-files", "-z", "--stage"),
  ]);
  const links = index.filter((entry) => entry.startsWith(LINK_MODE))
    .map((entry) => entry.slice(entry.indexOf("\t") + 1));
  const placed = (names: readonly string[]) => names.map((name) => resolve(root, name));
  return {
    root,
    tracked: placed([...new Set([...unstaged, ...staged])]),
    untracked: placed(untracked),
    links: placed(links),
  };
}
