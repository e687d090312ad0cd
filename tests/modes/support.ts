/** Small pieces that the tests of modes share. */

import assert from "node:assert/strict";
import { cabalFile } from "../support/packages.ts";

/** Every step that a build ran, sorted, as `app:lib: document`. */
export function workOf({ stderr }) {
  return [
    ...stderr.matchAll(
      /^(\S+): (preprocess|compile|archive|link|build|document|index|copy|pack)\b/gm,
    ),
  ]
    .map(([, subject, action]) => `${subject}: ${action}`).sort();
}

export async function doesNothing(box, words, options) {
  assert.deepEqual(workOf(await box.succeeds(words, options)), []);
}

export async function pathOf(box, name) {
  return (await box.succeeds(`path --${name}`)).stdout.trim();
}

export const suite = (file, fields = {}) => ({
  "type": "exitcode-stdio-1.0",
  "main-is": file,
  "hs-source-dirs": "test",
  // Linking with shared libraries is several times quicker.
  "ghc-options": "-dynamic",
  ...fields,
});

/** The package `name`, in a folder of that name, with one test suite whose `main` is given. */
export function testedPackage(name, main) {
  return {
    [`${name}/${name}.cabal`]: cabalFile(name, { "test-suite spec": suite("Spec.hs") }),
    [`${name}/test/Spec.hs`]: main,
  };
}

/** An `xdg-open` that writes its argument to a named pipe. `opened()` waits for that. */
export async function fakeBrowser(box) {
  await box.run(["mkfifo", "../opened"]);
  box.write({ "../tools/xdg-open": `#!/bin/sh\nprintf %s "$1" > ${box.base}/opened\n` });
  box.variables.PATH = `${box.base}/tools:${box.variables.PATH}`;
  return { opened: async () => (await box.run(["cat", "../opened"])).stdout };
}
