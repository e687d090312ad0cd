import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { zstdCompressSync, zstdDecompressSync } from "node:zlib";
import { TarReader } from "../../src/platform/archives/tar.ts";
import { decodeActionResult, encodeActionResult } from "../../src/store/cache/action_result.ts";
import { layered as withoutWarnings, value } from "../support/checkouts.ts";
import { sha256, tar } from "../support/hackage.ts";
import { cabalFile, modulesOf, prints, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { Loop } from "../support/watching.ts";
import { FakeCache, machine, mirror, warningsOf } from "./support.ts";

const layered = {
  ...withoutWarnings,
  "low/A.hs": "{-# OPTIONS_GHC -Wall #-}\n" + value("A", "a :: Int\na = 1\nuntyped = ()"),
};

const small = {
  "p.cabal": cabalFile("p", { library: { "exposed-modules": "A, B" } }),
  "A.hs": value("A", "a = ()"),
  "B.hs": value("B", "b = ()"),
};

/** A checkout with a Stack root and a home of its own. */
function colleague(cache, files) {
  const box = new Sandbox(files);
  box.variables.CAIRN_CACHE_URL = cache.url;
  return box;
}

const forget = (box) => box.write({ "../root/cairn": null, ".stack-work": null });
const uploads = (cache) => cache.requests.filter(({ method }) => method === "PUT");

Deno.test("another machine runs no tool, and a branch compiles only what it changed", async () => {
  await using cache = new FakeCache();
  {
    using ci = colleague(cache, layered);
    await prints(ci, "1111", "--fast", "--cache-write");
    assert.deepEqual(uploads(cache), []);
    const offered = await ci.succeeds("build --fast --cache-write-project");
    assert.match(offered.stderr, /0 downloaded, 2 uploaded/);
    // The newest upload is of a branch that the others are not on.
    ci.edit("low/D.hs", "d :: Int", "d :: Int\ne = ()");
    await ci.succeeds("build --fast --cache-write-project");
  }

  using fresh = colleague(cache, layered);
  // Its GHC is started from another place, too.
  const [ghc] = (await fresh.run(["sh", "-c", "command -v ghc"])).stdout.split("\n");
  for (const name of ["ghc", "ghc-pkg"]) {
    fresh.write({ [`../bin/${name}`]: `#!/bin/sh\nexec "${join(ghc, "..", name)}" "$@"\n` });
  }
  fresh.variables.PATH = `${fresh.path("../bin")}:${fresh.variables.PATH}`;
  cache.requests.length = 0;
  const warm = await prints(fresh, "1111", "--fast", "--cache-write-project");
  assert.deepEqual(stepsOf(warm), []);
  assert.match(warm.stderr, /^low\/A.hs:5:1: warning/m);
  assert.deepEqual(cache.requests.map(({ method }) => method), Array(4).fill("GET"));

  using branch = colleague(cache, layered);
  branch.edit("low/C.hs", "100", "200");
  assert.deepEqual(modulesOf(await prints(branch, "1211", "--fast")), ["C"]);

  using other = colleague(cache, layered);
  other.edit("low/A.hs", "Int\na = 1", "Integer\na = 2");
  other.edit("low/include/low.h", "1", "3");
  const compiled = modulesOf(await prints(other, "3312", "--fast"));
  assert.deepEqual(compiled.filter((name) => name !== "Main"), ["A", "B", "C"]);
  assert.deepEqual(uploads(cache), []);
});

Deno.test("the downloads of components that wait for each other overlap", async () => {
  await using cache = new FakeCache();
  using box = colleague(cache, {
    "p.cabal": cabalFile("p", {
      "library": { "exposed-modules": "B", "build-depends": "inner", "hs-source-dirs": "b" },
      "library inner": { "exposed-modules": "A", "hs-source-dirs": "a" },
    }),
    "a/A.hs": value("A", "a = ()"),
    "b/B.hs": value("B", "b = a", ["A"]),
  });
  await box.succeeds("build --fast --cache-write-project");
  forget(box);
  const bothAsked = Promise.withResolvers();
  let asked = 0;
  cache.intercept = (_, path) => {
    if (!path.startsWith("/cas/")) return undefined;
    if (++asked === 2) bothAsked.resolve();
    return bothAsked.promise;
  };
  const result = await box.succeeds("build --fast --cache-timeout 30");
  assert.deepEqual([stepsOf(result), warningsOf(result)], [[], []]);
});

Deno.test("a program from the cache finds the data files of dependencies in this root", async () => {
  await using hackage = mirror({
    "kit.cabal": cabalFile("kit", {
      "data-files": "word.txt",
      "library": { "exposed-modules": "Kit", "other-modules": "Paths_kit" },
    }),
    "word.txt": "data",
    "Kit.hs": value("Kit", 'word = readFile =<< getDataFileName "word.txt"', ["Paths_kit"]),
  });
  await using cache = new FakeCache();
  const files = {
    "stack.yaml": "snapshot: lts-1.0\n",
    "p.cabal": cabalFile("p", {
      "executable app": { "main-is": "Main.hs", "build-depends": "kit" },
    }),
    "Main.hs": value("Main", "main = putStrLn =<< word", ["Kit"]),
  };
  {
    using ci = machine(hackage, { CAIRN_CACHE_URL: cache.url }, files);
    await prints(ci, "data", "--cache-write", "--cache-write-project");
  }
  using fresh = machine(hackage, { CAIRN_CACHE_URL: cache.url }, files);
  assert.deepEqual(stepsOf(await prints(fresh, "data")), []);
});

Deno.test("what names the checkout that made it is compiled again", async () => {
  await using cache = new FakeCache();
  const files = {
    "p.cabal": cabalFile("p", {
      "data-files": "data.txt",
      "executable app": { "main-is": "Main.hs", "other-modules": "Paths_p" },
    }),
    "Main.hs": value("Main", 'main = putStrLn =<< readFile =<< getDataFileName "data.txt"', [
      "Paths_p",
    ]),
  };
  using ci = colleague(cache, { ...files, "data.txt": "theirs" });
  await prints(ci, "theirs", "--fast", "--cache-write-project");
  using own = colleague(cache, { ...files, "data.txt": "ours" });
  assert.deepEqual(modulesOf(await prints(own, "ours", "--fast")), ["Paths_p"]);
});

Deno.test("--no-reuse and --force-dirty compile, and no project can turn uploads on", async () => {
  await using cache = new FakeCache();
  using box = colleague(cache, small);
  box.write({
    "stack.yaml": `${box.read("stack.yaml")}cairn: { cache: { write-project: true } }\n`,
  });
  const ignored = await box.succeeds("build --fast");
  assert.match(ignored.stderr, /`cairn.cache.write-project` is ignored in this file/);
  assert.deepEqual(uploads(cache), []);
  await box.succeeds("build --fast", { env: { CAIRN_CACHE_WRITE_PROJECT: "1" } });
  assert.notDeepEqual(uploads(cache), []);

  cache.requests.length = 0;
  for (const option of ["--no-reuse", "--force-dirty"]) {
    forget(box);
    assert.deepEqual(modulesOf(await box.succeeds(["build", "--fast", option])), ["A", "B"]);
  }
  assert.deepEqual(cache.requests, []);
});

Deno.test("a bundle that is damaged or reaches outside costs one warning, and a writer mends it", async () => {
  await using cache = new FakeCache();
  using box = colleague(cache, { ...small, "precious.txt": "mine" });
  await box.succeeds("build --fast --cache-write-project");
  const sound = new Map(cache.files);
  const [[record, file], [listRecord, list]] = [".zst", ".json"].map((ending) =>
    [...sound].map(([path, bytes]) => [path, decodeActionResult(bytes)])
      .find(([, file]) => file?.path.endsWith(ending))
  );
  const serve = (record, file, bytes) => ({
    [record]: encodeActionResult({ ...file, sha256: sha256(bytes), size: bytes.length }),
    [`/cas/${sha256(bytes)}`]: bytes,
  });
  const members = [...new TarReader().push(zstdDecompressSync(sound.get(`/cas/${file.sha256}`)))]
    .map(({ path, content }) => [path, Buffer.from(content)]);
  const repack = (members) => serve(record, file, zstdCompressSync(tar(members)));
  const rewrite = (from, to) =>
    repack(members.map(([path, content]) => [
      path,
      path === "results.json" ? content.toString().replace(from, to) : content,
    ]));
  const output = (path) => rewrite(/"outputs":\{"([^"]*)\/A\.\w+"/g, `"outputs":{"${path}"`);
  const damages = [
    [/outside the component's outputs/, output("$${project}/precious.txt")],
    [/outside the component's outputs/, output(`$1/${"../".repeat(9)}precious.txt`)],
    [/list of results is damaged/, rewrite(/"key":"/g, '"key":"../../')],
    [/list of results is damaged/, rewrite(/"warnings":\[\]/g, '"warnings":[null]')],
    [/wrong digest/, repack([...members.slice(0, -1), [members.at(-1)[0], "other"]])],
    [/lacks one of its files/, repack(members.slice(0, -1))],
    [/recent uploads is damaged/, {
      [record]: undefined,
      ...serve(listRecord, list, Buffer.from("[1]")),
    }],
    [/recorded SHA-256/, { [`/cas/${file.sha256}`]: sound.get(`/cas/${file.sha256}`).with(20, 7) }],
  ];
  const survives = async (pattern, ...options) => {
    forget(box);
    const result = await box.succeeds(["build", "--fast", ...options]);
    assert.equal(warningsOf(result).length, 1, result.stderr);
    assert.match(warningsOf(result)[0], pattern);
    assert.deepEqual(modulesOf(result), ["A", "B"]);
    assert.equal(box.read("precious.txt"), "mine");
  };
  for (const [pattern, files] of damages) {
    cache.files = new Map([...sound, ...Object.entries(files)]);
    await survives(pattern);
  }
  await survives(/recorded SHA-256/, "--cache-write-project");
  forget(box);
  assert.deepEqual(stepsOf(await box.succeeds("build --fast")), []);

  // Within the component's folder, too, a result can only stand for its own files.
  cache.files = new Map([...sound, ...Object.entries(output("$1"))]);
  forget(box);
  assert.deepEqual(modulesOf(await box.succeeds("build --fast")), ["A"]);

  cache.requests.length = 0;
  cache.intercept = () => cache.silence();
  await survives(/ 1 s/, "--cache-timeout=1", "--cache-write-project");
  assert.equal(cache.requests.length, 1);
});

Deno.test("a watch loop starts from the cache, and no save sends a request", async () => {
  await using cache = new FakeCache();
  using box = colleague(cache, small);
  await box.succeeds("build --fast --cache-write-project");
  forget(box);
  await using loop = new Loop(
    box,
    "build --fast --file-watch --no-warm-check --no-dynamic-watch --cache-write-project",
  );
  assert.deepEqual(modulesOf({ stderr: await loop.succeeds() }), []);
  cache.requests.length = 0;
  box.edit("A.hs", "()", "'a'");
  assert.deepEqual(modulesOf({ stderr: await loop.succeeds() }), ["A"]);
  assert.deepEqual(cache.requests, []);
});
