/** The packages that `add --git` takes from a repository, at one whole commit. */

import { PACKAGE_YAML } from "../../../haskell/hpack/settings.ts";
import { CairnError } from "../../../platform/error.ts";
import {
  exists,
  makeDirectory,
  remove,
  temporaryName,
  walk,
} from "../../../platform/files/files.ts";
import { Inputs } from "../../../platform/files/inputs.ts";
import { basename, dirname, join, resolve } from "../../../platform/files/path.ts";
import { checkOut, GIT_VARIABLES, type Tool } from "../../../platform/network/git.ts";
import { showUrl } from "../../../platform/network/http_client.ts";
import { capture } from "../../../platform/process/tool.ts";
import { listNames } from "../../../platform/text/wording.ts";
import { readYaml } from "../../../platform/text/yaml.ts";
import type { YamlValue } from "../../../platform/text/yaml_edit.ts";
import { complete } from "../../../project/sources/complete.ts";
import type { Pin } from "../../../project/sources/locations.ts";
import type { Sources } from "../../../project/sources/sources.ts";

export interface Repository {
  readonly url: string;
  /** A branch, a tag or a commit. By default the tip of the default branch. */
  readonly reference?: string;
  readonly subdirectories: readonly string[];
}

export interface GitPackages {
  readonly pins: readonly Pin[];
  /** The one entry of `extra-deps` for them all. */
  readonly entry: YamlValue;
}

/** With neither names nor folders, it is the package at the top, or else the only one. */
export async function findGitPackages(
  sources: Sources,
  { url: given, reference = "HEAD", subdirectories }: Repository,
  names: readonly string[],
  directory: string,
): Promise<GitPackages> {
  const refuse = (cause: string, hint?: string) =>
    new CairnError("C-4627", `Cannot add from \`${showUrl(given)}\`: ${cause}`, { hint });
  if (/^(-|$)/.test(reference)) throw refuse(`\`${reference}\` is no branch, tag or commit`);
  // Stack clones from a folder of its own, so a relative path would not serve it.
  const url = !given.includes(":") && exists(resolve(directory, given))
    ? resolve(directory, given)
    : given;
  const { commit, packages } = await look(sources, url, reference);
  const listed = `It has ${listNames([...new Set(packages.values())].sort()) || "none"}.`;
  const folderOf = (name: string) => {
    const folder = [...packages.keys()].find((each) => packages.get(each) === name);
    if (folder === undefined) throw refuse(`it has no package \`${name}\``, listed);
    return folder;
  };
  const folders = subdirectories.length > 0
    ? subdirectories.map((each) => each.replace(/^\.(\/|$)|\/+$/g, ""))
    : names.length > 0
    ? names.map(folderOf)
    : [...packages.keys()].filter((folder) => folder === "" || packages.size === 1);
  if (folders.length === 0) throw refuse("it has no package at its top", `Name one. ${listed}`);
  const pins = await Promise.all(
    [...new Set(folders)].map((subdirectory) =>
      complete(sources, { kind: "git", url, commit, subdirectory })
    ),
  );
  const absent = names.find((name) => !pins.some((pin) => pin.name === name));
  if (absent) throw refuse(`\`${absent}\` is not in ${listNames(subdirectories)}`, listed);
  const subdirs = [...new Set(folders)].map((folder) => folder || ".");
  return { pins, entry: { git: url, commit, ...folders.some(Boolean) && { subdirs } } };
}

/** The commit that a reference stands for, and the name of the package in each folder. */
async function look(sources: Sources, url: string, reference: string) {
  const action = `get \`${reference}\` of \`${showUrl(url)}\``;
  const git: Tool = (directory, ...words) =>
    capture(action, { program: "git", arguments: words, directory, variables: GIT_VARIABLES }, {
      signal: sources.signal,
    });
  const scratch = temporaryName(sources.path("clones", "git"));
  makeDirectory(scratch);
  try {
    const clone = await sources.transfer(
      showUrl(url),
      url,
      () => checkOut(git, scratch, url, reference),
    );
    const commit = (await git(clone, "rev-parse", "HEAD")).trim();
    return { commit, packages: await packagesIn(clone) };
  } catch (cause) {
    if (!(cause instanceof CairnError)) throw cause;
    throw new CairnError("S-109", cause.message.replaceAll(url, showUrl(url)), { cause });
  } finally {
    remove(scratch);
  }
}

/** The outermost first, since a package of the same name further down is likely a test's. */
async function packagesIn(clone: string): Promise<Map<string, string>> {
  const packages = new Map<string, string>();
  const paths = walk(clone).filter((path) => !/(^|\/)\./.test(path))
    .sort((left, right) => left.split("/").length - right.split("/").length);
  for (const path of paths) {
    const name = path.endsWith(".cabal")
      ? basename(path, ".cabal")
      : basename(path) === PACKAGE_YAML && await nameIn(join(clone, path));
    if (name) packages.set(path.includes("/") ? dirname(path) : "", name);
  }
  return packages;
}

async function nameIn(file: string): Promise<string | undefined> {
  const root = await readYaml(file, new Inputs(), { onRepeat: () => {} }).catch(() => undefined);
  const name = root?.kind === "mapping" && root.entries.find(({ key }) => key === "name")?.value;
  return name && name.kind === "scalar" ? name.text : undefined;
}
