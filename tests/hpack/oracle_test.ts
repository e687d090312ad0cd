import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Sandbox } from "../support/sandbox.ts";
import { descriptions, FILES } from "./descriptions.ts";
import { generateIn, writtenBy } from "./support.ts";

const numbers = new Deno.Command("hpack", { args: ["--numeric-version"] }).outputSync().stdout;
const release = new TextDecoder().decode(numbers).trim();
const isRecent = Number(release.split(".")[1]) >= 36;

/** Hpack 0.34 puts the language after the conditionals, where Cairn follows the later releases. */
const comparable = (text) => (isRecent ? text : text.replace(/^ +default-language: .*\n/gm, ""));

/** What a file that is already there can ask of its successor. */
const HABITS = [
  "name:           my-demo\nversion:        0\n",
  "license:            MIT\nversion:            0\nname:               my-demo\n" +
  "library\n    build-depends:\n        base,\n        text\n    hs-source-dirs: src\n",
  "name: my-demo\nversion:  0\nexecutable tool\n   other-modules: A\n   main-is: B\n   , c\n",
];

Deno.test("generated descriptions give the Cabal file that Hpack writes", async () => {
  using box = new Sandbox(FILES);
  const habits = fc.constantFrom(...HABITS);
  const cases = await fc.sample(fc.tuple(descriptions(isRecent), habits), {
    seed: 1,
    numRuns: 120,
  });
  for (const [description, habit] of cases) {
    const json = JSON.stringify(description);
    box.write({ "package.yaml": json, "my-demo.cabal": writtenBy(release, habit) });
    const theirs = await box.run(["hpack", "--force", "-"]);
    assert.equal(theirs.code, 0, `${theirs.stderr}\n${json}`);
    const ours = await generateIn(box);
    assert.equal(comparable(ours.text), comparable(theirs.stdout));
  }
});

Deno.test("Hpack finds nothing to change in a new file, and Cairn keeps Hpack's hash", async () => {
  using box = new Sandbox({
    "package.yaml": "name: demo\nversion: 1.10\nlibrary: { source-dirs: src }\n",
    "src/A.hs": "",
  });
  box.write({ "demo.cabal": (await generateIn(box)).text });
  assert.match((await box.run(["hpack"])).stdout, /is up-to-date/);

  await box.run(["hpack", "--force", "--hash"]);
  box.write({ "src/B.hs": "" });
  const { text } = await generateIn(box);
  assert.match((await box.run(["hpack"])).stdout, /generated/);
  assert.match(text, /^-- hash: /m);
  assert.equal(text, box.read("demo.cabal"));
});

Deno.test({
  name: "a new file is that of a current Hpack, also where older ones wrote what Cabal refuses",
  ignore: release.localeCompare("0.38.2", "en", { numeric: true }) < 0,
  async fn() {
    using box = new Sandbox({
      "package.yaml": `
        name: demo
        description: "one\\n\\ntwo"
        library: { build-tools: alex, generated-other-modules: PackageInfo_demo }`,
    });
    const { text } = await generateIn(box);
    assert.match((await box.run(["hpack"])).stdout, /generated/);
    const numberless = (file) => file.replace(/hpack version .*/, "");
    assert.equal(numberless(text), numberless(box.read("demo.cabal")));
  },
});
