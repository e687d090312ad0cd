import assert from "node:assert/strict";
import { generateCabalFile } from "../../src/haskell/hpack/generate.ts";
import { loadPackage } from "../../src/haskell/load_package.ts";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { NOWHERE } from "../support/nowhere.ts";
import { Sandbox } from "../support/sandbox.ts";

/** Nothing listens at this address, so no test can reach GitHub by accident. */
const settingsOf = (box) => ({
  defaultsDirectory: box.path("../defaults"),
  githubFiles: NOWHERE,
});

export function generateIn(box, options = {}, folder = ".") {
  return generateCabalFile(box.path(folder), {
    inputs: new Inputs(),
    ...settingsOf(box),
    ...options,
  });
}

export async function generate(description, others = {}, options = {}) {
  using box = new Sandbox({ "package.yaml": description, ...others });
  return await generateIn(box, options);
}

/** Loads the project's folder as a build does, and gives what it read and said. */
export async function load(box, settings = {}) {
  const [inputs, events] = [new Inputs(), []];
  const hpack = { ...settingsOf(box), memoDirectory: box.path("../memos"), ...settings };
  const file = await loadPackage(box.project, { inputs, emit: (each) => events.push(each), hpack });
  return { file, inputs, events };
}

export async function assertRefused(promise, pattern, line, name = "package.yaml") {
  await assert.rejects(promise, (error) => {
    assert.equal(error.name, "CairnError", error.stack);
    assert.match(`${error.message}\n${error.hint}`, pattern);
    assert.deepEqual([error.place.file.split("/").at(-1), error.place.line], [name, line]);
    return true;
  });
}

/** A Cabal file as a release of Hpack would have left it. */
export function writtenBy(release, body = "name:           demo\nversion:        0\n") {
  const header = `-- This file has been generated from package.yaml by hpack version ${release}.`;
  return `cabal-version: 1.12\n\n${header}\n--\n-- see: https://github.com/sol/hpack\n\n${body}`;
}
