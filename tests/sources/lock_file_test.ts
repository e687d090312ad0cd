import assert from "node:assert/strict";
import { Hackage, library, sha256, tarball } from "../support/hackage.ts";
import { dedent } from "../support/sandbox.ts";
import { Loop } from "../support/watching.ts";
import {
  asked,
  COMMIT,
  compilerOnly,
  forgetDownloads,
  gitSettings,
  inFolder,
  lockOf,
  planned,
  project,
  refusal,
  shell,
} from "./support.ts";

Deno.test("the lock file has Stack's entries, and holds a revision against later ones", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"), library("bolt"), library("nut"));
  const url = hackage.snapshot("lts-1.0", ["nut-1.0"]);
  using box = project(hackage, "snapshot: own.yaml\nextra-deps: [acme-1.0]", "acme", {
    "own.yaml": "snapshot: lts-1.0\npackages: [bolt-1.0@rev:0]",
  });
  await planned(box);
  const snapshot = hackage.files.get("lts/1/0.yaml");
  assert.deepEqual(lockOf(box), {
    packages: [
      { completed: hackage.pin("bolt-1.0"), original: { hackage: "bolt-1.0@rev:0" } },
      { completed: hackage.pin("acme-1.0"), original: { hackage: "acme-1.0" } },
    ],
    snapshots: [{
      completed: { sha256: sha256(snapshot), size: snapshot.length, url },
      original: "lts-1.0",
    }],
  });

  hackage.revise("acme-1.0", (text) => `${text}  build-depends: nut\n`);
  forgetDownloads(box);
  hackage.requests.length = 0;
  assert.deepEqual(await planned(box), ["acme"]);
  assert.deepEqual(asked(hackage, /index|bolt/), []);
  assert.deepEqual(await planned(box, "--lock-file", "ignore"), ["acme", "nut"]);
  assert.deepEqual(lockOf(box).packages[1].completed, hackage.pin("acme-1.0", 0));

  hackage.snapshot("lts-1.0", []);
  forgetDownloads(box);
  assert.match(await refusal(box), new RegExp(`the snapshot.*${sha256(snapshot)}`));
});

Deno.test("a lock file that means the same is left as it is, whatever its layout", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"));
  const { hackage: id, "pantry-tree": tree } = hackage.pin("acme-1.0");
  const text = dedent(`
    # From an older Stack.
    snapshots: []
    packages:
    - original:
        hackage: acme-1.0
      completed:
        pantry-tree:
          size: ${tree.size}
          sha256: ${tree.sha256}
        hackage: ${id}
  `);
  using box = project(hackage, `${compilerOnly}extra-deps: [acme-1.0]`, "acme", {
    "stack.yaml.lock": text,
  });
  assert.deepEqual(await planned(box), ["acme"]);
  assert.equal(box.read("stack.yaml.lock"), text);

  box.edit("stack.yaml.lock", id, `acme-1.0@sha256:${sha256("")},1`);
  assert.match(await refusal(box), /its tree has another Cabal file/);
  box.edit("stack.yaml.lock", "  completed:", "  other:");
  assert.match(await refusal(box), /stack.yaml.lock:4:.*`completed` is missing[^]*remove it/);
});

Deno.test("Stack and Cairn each leave the other's lock file as it is", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"), library("bolt"));
  hackage.revise("acme-1.0", (text) => `${text}-- revised\n`);
  hackage.snapshot("lts-1.0", []);
  const both = { ...inFolder("a", library("nut")), ...inFolder("b", library("pin")) };
  hackage.files.set("both.tar.gz", tarball("top", both));
  using box = project(hackage, "", "base", {
    "own.yaml": "resolver: lts-1.0\npackages: [bolt-1.0@rev:0]",
    "rod.tar.gz": tarball("rod", library("rod")),
    ...inFolder("../cog", library("cog")),
    ...gitSettings,
  });
  const commit = await shell(box, "../cog", `git init -q; ${COMMIT}`);
  box.write({
    "stack.yaml": `
      resolver: own.yaml
      extra-deps:
      - acme-1.0
      - ./rod.tar.gz
      - { url: "${hackage.url}both.tar.gz", subdirs: [a, b] }
      - { git: "${box.path("../cog")}", commit: "${commit}" }
    `,
  });
  const tools = [() => planned(box), () => shell(box, ".", "stack --no-terminal build --dry-run")];
  for (const [writer, reader] of [tools, tools.toReversed()]) {
    box.write({ "stack.yaml.lock": null });
    await writer();
    const text = box.read("stack.yaml.lock");
    assert.equal(lockOf(box).packages.length, 6);
    await reader();
    assert.equal(box.read("stack.yaml.lock"), text);
  }
});

Deno.test("only `read-write` writes, and `error-on-write` says what it would", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", []);
  using box = project(hackage, "snapshot: lts-1.0");
  await planned(box, "--lock-file", "read-only");
  await planned(box, "--snapshot", "lts-1.0");
  const strict = "build --dry-run --lock-file error-on-write";
  assert.match(await refusal(box, strict), /out of date[^]*original: lts-1.0/);
  assert.ok(!box.exists("stack.yaml.lock"));
  await planned(box, "--snapshot", "lts-1.0", "--lock-file", "read-write");
  await box.succeeds(strict);
});

Deno.test("writing the lock file starts no round of watching, but an edit to it does", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", []);
  using box = project(hackage, "snapshot: lts-1.0");
  await using loop = new Loop(box);
  await loop.succeeds();
  const text = box.read("stack.yaml.lock");
  box.write({ "stack.yaml.lock": "packages: 1" });
  await loop.fails(/stack.yaml.lock:1/);
  box.write({ "stack.yaml.lock": null });
  await loop.succeeds();
  assert.equal(box.read("stack.yaml.lock"), text);
  box.write({ "stack.yaml": "snapshot: lts-9.9" });
  await loop.fails(/404/);
});
