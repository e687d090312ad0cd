/** The files of one commit of a Git or Mercurial repository, as that tool archives them. */

import type { Files } from "../../platform/archives/archive.ts";
import { CairnError } from "../../platform/error.ts";
import { exists, makeDirectory, remove, temporaryName } from "../../platform/files/files.ts";
import { join, resolve } from "../../platform/files/path.ts";
import { checkOut, GIT_VARIABLES, type Tool } from "../../platform/network/git.ts";
import { showUrl } from "../../platform/network/http_client.ts";
import { capture } from "../../platform/process/tool.ts";
import type { RepositoryLocation } from "./locations.ts";
import type { Sources } from "./sources.ts";
import { unpackSources } from "./unpacking.ts";

/** `HGPLAIN` turns off aliases. */
const VARIABLES = { ...GIT_VARIABLES, HGPLAIN: "1" };

export function repositoryFiles(sources: Sources, location: RepositoryLocation): Promise<Files> {
  const { kind, url, commit, place } = location;
  const what = `commit \`${commit}\` of \`${showUrl(url)}\``;
  const tool: Tool = (directory, ...words) =>
    capture(`get ${what}`, { program: kind, arguments: words, directory, variables: VARIABLES }, {
      signal: sources.signal,
    });
  const clone = async () => {
    if (commit.startsWith("-")) {
      throw new CairnError("C-2108", `Cannot get ${what}: that is no commit`);
    }
    const nearby = resolve(sources.configuration.projectRoot, url);
    const origin = !url.includes(":") && exists(nearby) ? nearby : url;
    const scratch = temporaryName(sources.path("clones", kind));
    makeDirectory(scratch);
    try {
      const tars = await (kind === "git" ? archiveGit : archiveHg)(tool, scratch, origin, commit);
      return await unpackSources(sources, tars.map((path) => Deno.readFileSync(path)), what);
    } finally {
      remove(scratch);
    }
  };
  return sources.once(`${kind} ${url} ${commit}`, () => sources.transfer(showUrl(url), url, clone))
    .catch((error) => {
      if (!(error instanceof CairnError)) throw error;
      throw new CairnError("S-109", error.message.replaceAll(url, showUrl(url)), {
        place,
        cause: error,
      });
    });
}

async function archiveGit(
  git: Tool,
  scratch: string,
  origin: string,
  commit: string,
): Promise<string[]> {
  const clone = await checkOut(git, scratch, origin, commit);
  const folders = [""];
  if (exists(join(clone, ".gitmodules"))) {
    const list = 'printf "%s/\\0" "$displaypath"';
    const output = await git(clone, "submodule", "--quiet", "foreach", "--recursive", list);
    folders.push(...output.split("\0").slice(0, -1));
  }
  const tars = folders.map((_, index) => join(scratch, `${index}.tar`));
  for (const [index, folder] of folders.entries()) {
    const options = [`--prefix=${folder}`, `--output=${tars[index]}`];
    await git(join(clone, folder), "-c", "core.autocrlf=false", "archive", ...options, "HEAD");
  }
  return tars;
}

async function archiveHg(
  hg: Tool,
  scratch: string,
  origin: string,
  commit: string,
): Promise<string[]> {
  await hg(scratch, "clone", "--quiet", "--noupdate", "--", origin, "clone");
  const options = ["--config", "ui.archivemeta=false", "--rev", commit];
  await hg(join(scratch, "clone"), "archive", ...options, "../files.tar");
  return [join(scratch, "files.tar")];
}
