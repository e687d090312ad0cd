import assert from "node:assert/strict";
import { readState, walk, writeState } from "../../src/platform/files/files.ts";
import { withoutSecrets } from "../../src/platform/text/secrets.ts";
import { Hackage, library, tarball } from "../support/hackage.ts";
import { cabalFile, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

const app = (dependencies) => ({
  "app.cabal": cabalFile("app", {
    library: { "exposed-modules": "App", "build-depends": dependencies },
  }),
  "App.hs": "module App where\nimport Acme\napp = acme\n",
});

/** All that Cairn keeps, in the work folder and in the Stack root. */
const savedFiles = (box) =>
  walk(box.base).filter((name) => /^(project\/\.stack-work|root\/cairn)\//.test(name))
    .map((name) => `../${name}`);

Deno.test("state with any one character changed is read as it was written, or not at all", () => {
  using box = new Sandbox();
  const file = box.path("state.json");
  for (const [state, specimen] of [[{ a: [12] }, { a: [] }], [["b", "c"], []], ["d", ""]]) {
    writeState(file, state);
    assert.deepEqual(readState(file, specimen), state);
    const text = box.read("state.json");
    for (let at = text.indexOf(":"); at < text.length; at++) {
      box.write({
        "state.json": text.slice(0, at) + (text[at] === "7" ? 8 : 7) + text.slice(at + 1),
      });
      assert.equal(readState(file, specimen), undefined, box.read("state.json"));
    }
  }
});

Deno.test("altered state is made again, and state without a checksum stays in use", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("acme")));
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": "snapshot: lts-1.0\n",
    ...app("acme"),
  });
  const rewrite = (files, change) => {
    for (const name of savedFiles(box).filter((name) => files.test(name))) {
      box.write({ [name]: change(box.read(name)) });
    }
  };
  await box.succeeds("build --fast");
  rewrite(/\.json$/, (text) => text.replaceAll("acme", "acne").replaceAll("lts-1.0", "lts-7.0"));
  await box.succeeds("build --fast");

  // A compiled dependency also has digests of its own files, which this would break.
  rewrite(/^(?!.*\/store\/).*\.json$/, (text) => {
    const { $checksum: _, $value, ...fields } = JSON.parse(text);
    return JSON.stringify($value ?? fields).replaceAll("acne", "acme");
  });
  box.write({ ".stack-work": null });
  hackage.requests.length = 0;
  const steps = stepsOf(await box.succeeds("build --fast --no-reuse"));
  assert.deepEqual(steps, ["app:lib: archive", "app:lib: compile"]);
  assert.deepEqual(hackage.requests, []);
});

Deno.test("only credentials are taken out of addresses", () => {
  for (
    const [text, expected = text] of [
      ["see `https://me:p@ss@host/a@b`", "see `https://host/a@b`"],
      ["https://token@host ftp://me:word@host", "https://host ftp://host"],
      ["http://host/a?ref=1&private_token=x#b", "http://host/a?ref=1&private_token=#b"],
      ["ssh://git@host/a git@host:a acme-1.0@rev:1"],
    ]
  ) assert.equal(withoutSecrets(text), expected);
});

Deno.test("no password of an address, a variable or a flag is saved", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("acme")));
  hackage.files.set("bolt.tar.gz", tarball("bolt-1.0", library("bolt")));
  const secured = (word) => hackage.url.replace("//", `//user:hush-${word}@`);
  using box = new Sandbox({
    ...hackage.configuration("docker: { registry-password: hush-key }"),
    "stack.yaml": "snapshot: own.yaml\n",
    "own.yaml": `
      snapshot: ${secured("snapshot")}lts/1/0.yaml
      packages: [{ url: "${secured("archive")}bolt.tar.gz?token=hush-query" }]
    `,
    ...app("acme, bolt"),
  });
  const env = { HTTPS_PROXY: secured("proxy"), CAIRN_CACHE_TOKEN: "hush-token" };
  const words = "build --fast --docker-registry-password hush-flag --exec-always true";
  await box.succeeds(words, { env });
  assert.deepEqual(stepsOf(await box.succeeds(words, { env })), []);
  box.edit("own.yaml", "bolt.tar.gz", "missing.tar.gz");
  await box.fails(words, { env });
  assert.deepEqual(savedFiles(box).filter((name) => box.read(name).includes("hush-")), []);
});
