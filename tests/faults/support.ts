/** What the fault tests share. `scripts/test --long` and `--seed` set the two variables. */

import assert from "node:assert/strict";
import { library } from "../support/hackage.ts";
import { cabalFile } from "../support/packages.ts";

export const seed = Number(Deno.env.get("CAIRN_TEST_SEED") ?? 1);
export const isLong = Boolean(Deno.env.get("CAIRN_TEST_LONG"));

/** A number of rounds for the quick run, and ten times as many for the long one. */
export function scaled(rounds) {
  return isLong ? 10 * rounds : rounds;
}

/** A project with a downloaded dependency, a generated Cabal file and a lock file. */
export function dependentProject(hackage) {
  hackage.snapshot("lts-1.0", hackage.publish(library("acme")));
  return {
    ...hackage.configuration(),
    "stack.yaml": "resolver: lts-1.0\n",
    "package.yaml": `
      name: app
      dependencies: [base, acme]
      library: { source-dirs: src }
      executables: { app: { main: Main.hs, source-dirs: app, dependencies: [app] } }
    `,
    "src/Word.hs": wordModule("first"),
    "app/Main.hs": "import Acme\nimport Word\nmain = putStrLn (unwords [acme, word])\n",
  };
}

export function wordModule(word) {
  return `module Word where\nword :: String\nword = "${word}"\n`;
}

export const oneLibrary = {
  "a.cabal": cabalFile("a", { library: { "exposed-modules": "A" } }),
  "A.hs": "module A where\n",
};

/** Reads a stream until its text matches. The rest is left unread. */
export async function readUntil(stream, pattern) {
  let text = "";
  for await (const chunk of stream.values({ preventCancel: true })) {
    text += new TextDecoder().decode(chunk);
    if (pattern.test(text)) return;
  }
  assert.fail(`${pattern} never came in:\n${text}`);
}

/** Those of a `dependentProject`'s files that Cairn could write, if they exist. */
export function userFiles(box) {
  const names = ["stack.yaml", "stack.yaml.lock", "app.cabal"].filter((name) => box.exists(name));
  return Object.fromEntries(names.map((name) => [name, box.read(name)]));
}

/** Checks that each earlier sight of the user's files was of what a good build has now left. */
export function assertWhole(box, sights) {
  const whole = userFiles(box);
  assert.equal(Object.keys(whole).length, 3);
  for (const sight of sights) assert.deepEqual({ ...whole, ...sight }, whole);
}
