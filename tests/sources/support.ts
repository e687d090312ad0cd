/** Projects that depend on packages of a loopback Hackage, and what Cairn plans for them. */

import { parse } from "yaml";
import { cabalFile } from "../support/packages.ts";
import { dedent, ghcVersion, Sandbox } from "../support/sandbox.ts";

export const compilerOnly = `snapshot: ghc-${ghcVersion}\n`;

export const app = (needs, stanzas = {}) =>
  cabalFile("app", { library: { "build-depends": needs }, ...stanzas });

/** A project whose one library has the dependencies `needs`. */
export function project(hackage, projectFile, needs = "base", files = {}) {
  return new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": dedent(projectFile),
    "app.cabal": app(needs),
    ...files,
  });
}

/** The packages besides `app` that a build would compile, sorted. */
export async function planned(box, ...more) {
  const { stdout } = await box.succeeds(["build", "--dry-run", ...more]);
  const names = [...stdout.matchAll(/^([\w-]+):/gm)].map(([, name]) => name);
  return [...new Set(names)].filter((name) => name !== "app").sort();
}

export const refusal = async (box, args = "build --dry-run") => (await box.fails(args)).stderr;

export const lockOf = (box) => parse(box.read("stack.yaml.lock"));

export const forgetDownloads = (box) => box.write({ "../root/cairn/v1/sources": null });

export const asked = (hackage, pattern) => hackage.requests.filter((each) => pattern.test(each));

export const inFolder = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [`${folder}/${path}`, text]));
