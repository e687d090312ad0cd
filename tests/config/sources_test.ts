import assert from "node:assert/strict";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { readYaml } from "../../src/platform/text/yaml.ts";
import { packageLocations, snapshotLocation } from "../../src/project/config/source_shapes.ts";
import { Sandbox } from "../support/sandbox.ts";
import { load, plain } from "./support.ts";

const HASH = "ab".repeat(32);

async function read(shape, text) {
  using box = new Sandbox({ "file.yaml": text });
  const reading = { name: "key", directory: "/p", projectDirectory: "/p", warn: assert.fail };
  return plain(shape.read(await readYaml(box.path("file.yaml"), new Inputs()), reading));
}

Deno.test("each way to name a snapshot is understood", async () => {
  const cases = {
    "ghc-9.6.6": { kind: "compiler", compiler: "ghc-9.6.6" },
    "lts": { kind: "lts" },
    "lts-22.0": { kind: "lts", major: 22, minor: 0 },
    "nightly-2024-01-02": { kind: "nightly", date: "2024-01-02" },
    "lts.yaml": { kind: "file", path: "/p/lts.yaml", written: "lts.yaml" },
    "github:u/r:a/b.yaml": {
      kind: "url",
      url: "https://raw.githubusercontent.com/u/r/master/a/b.yaml",
    },
    [`{url: "http://h/s", size: 5, sha256: ${HASH}}`]: {
      kind: "url",
      url: "http://h/s",
      size: 5,
      sha256: HASH,
    },
  };
  for (const [text, location] of Object.entries(cases)) {
    assert.deepEqual(await read(snapshotLocation, text), location);
  }
});

Deno.test("each way to name a dependency is understood, and keeps its line", async () => {
  const locations = await read(
    packageLocations,
    `
    - base64-1.0@rev:0
    - a-b-1.10@sha256:${HASH},12
    - ./a-1.0
    - vendor/a-1.0.tar.gz
    - { git: ../r, commit: 0123456, subdirs: [x, y] }
    - { github: u/r, commit: 1e10 }
  `,
  );
  assert.deepEqual(locations.map(({ place }) => place.line), [1, 2, 3, 4, 5, 5, 6]);
  assert.deepEqual(locations.map(({ place: _, ...location }) => location), [
    { kind: "hackage", name: "base64", version: "1.0", revision: 0 },
    { kind: "hackage", name: "a-b", version: "1.10", cabalFile: { sha256: HASH, size: 12 } },
    { kind: "directory", path: "/p/a-1.0" },
    {
      kind: "archive",
      path: "/p/vendor/a-1.0.tar.gz",
      written: "vendor/a-1.0.tar.gz",
      subdirectory: "",
    },
    { kind: "git", url: "../r", commit: "0123456", subdirectory: "x" },
    { kind: "git", url: "../r", commit: "0123456", subdirectory: "y" },
    { kind: "archive", url: "https://github.com/u/r/archive/1e10.tar.gz", subdirectory: "" },
  ]);
});

Deno.test("a mirror's index and compiler downloads are read", async () => {
  using box = new Sandbox({
    "../root/config.yaml": `
      package-indices:
      - download-prefix: http://127.0.0.1:9/
        hackage-security: { keyids: [${HASH}], key-threshold: 1 }
      setup-info:
        ghc: { linux64: { 9.10: { url: ghc.tar.xz, content-length: 7 } } }
    `,
  });
  const { get, warnings } = await load(box);
  assert.deepEqual(warnings, []);
  assert.deepEqual(get("package-index"), {
    downloadPrefix: "http://127.0.0.1:9/",
    keyIds: [HASH],
    keyThreshold: 1,
    ignoreExpiry: true,
  });
  assert.deepEqual(get("setup-info"), [{
    tool: "ghc",
    platform: "linux64",
    version: "9.10",
    location: box.path("ghc.tar.xz"),
    size: 7,
  }]);
});
