import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { zstdCompressSync } from "node:zlib";
import { startNginx } from "../../scripts/support/nginx.ts";
import { decodeActionResult, encodeActionResult } from "../../src/store/cache/action_result.ts";
import { library, sha256, tar } from "../support/hackage.ts";
import { stepsOf } from "../support/packages.ts";
import {
  FakeCache,
  hollow,
  machine,
  mirror,
  SHARED,
  stored,
  summaryOf,
  warningsOf,
} from "./support.ts";

const chain = () => mirror(hollow("low"), hollow("high", { "build-depends": "low" }));

/** Builds from an empty store, and expects all packages and one warning. */
async function survives(box, pattern, ...options) {
  box.write({ [`${SHARED}/store`]: null });
  const result = await box.succeeds(["build", "high", ...options]);
  assert.equal(warningsOf(result).length, 1, result.stderr);
  assert.match(warningsOf(result)[0], pattern);
  assert.deepEqual(stored(box), ["high", "low"]);
  return result;
}

Deno.test("a damaged entry costs one warning, and a writer mends it", async () => {
  await using hackage = chain();
  await using cache = new FakeCache();
  using box = machine(hackage, { CAIRN_CACHE_URL: cache.url });
  await box.succeeds("build high --cache-write");
  const sound = new Map(cache.files);
  const [[record, low], [, high]] = ["low", "high"].map((name) =>
    [...sound].map(([path, bytes]) => [path, decodeActionResult(bytes)])
      .find(([, file]) => file?.path.match(`^${name}-.*zst$`))
  );
  const serve = (bytes) => ({
    [record]: encodeActionResult({ ...low, sha256: sha256(bytes), size: bytes.length }),
    [`/cas/${sha256(bytes)}`]: bytes,
  });
  const damages = [
    [/record is damaged/, { [record]: Buffer.from("<html>Please log in</html>") }],
    [/other inputs than its key says/, serve(sound.get(`/cas/${high.sha256}`))],
    [/not safe/, serve(zstdCompressSync(tar([["../../escaped", "x"]])))],
    [/recorded SHA-256/, { [`/cas/${low.sha256}`]: sound.get(`/cas/${low.sha256}`).with(20, 7) }],
  ];
  for (const [pattern, files] of damages) {
    cache.files = new Map([...sound, ...Object.entries(files)]);
    assert.equal(summaryOf(await survives(box, pattern)), "1 hit, 1 miss");
  }
  assert.ok(!box.exists(`${SHARED}/escaped`));

  await survives(box, /recorded SHA-256/, "--cache-write");
  box.write({ [`${SHARED}/store`]: null });
  assert.equal(summaryOf(await box.succeeds("build high")), "2 hits, 0 misses");

  cache.intercept = (_, path) => {
    const body = path.startsWith("/cas/") && cache.files.get(path);
    const headers = { "content-length": `${body.length}` };
    return body && new Response(ReadableStream.from([body.subarray(0, 9)]), { headers });
  };
  await survives(box, /Cannot read from the cache/);
});

Deno.test("a cache that refuses, hangs or is absent is asked once and then left alone", async () => {
  await using hackage = chain();
  await using cache = new FakeCache();
  using box = machine(hackage, { CAIRN_CACHE_URL: cache.url, CAIRN_CACHE_WRITE: "true" });

  cache.intercept = () => new Response("", { status: 401 });
  assert.match((await survives(box, /answered 401/)).stderr, /Set `CAIRN_CACHE_TOKEN`/);
  assert.equal(cache.requests.length, 1);

  cache.intercept = () => cache.silence();
  await survives(box, / 1 s/, "--cache-timeout=1");
  assert.equal(cache.requests.length, 2);

  const closed = new FakeCache();
  await closed[Symbol.asyncDispose]();
  await survives(box, /refused/i, `--cache-url=${closed.url}`);
  await survives(box, /No such file/, `--cache-url=file://${box.base}/unmounted`);
  assert.ok(!box.exists("../unmounted"));
});

Deno.test("an upload that fails is made up for by the next build, and only once", async () => {
  await using hackage = chain();
  await using cache = new FakeCache();
  const variables = {
    CAIRN_CACHE_URL: cache.url,
    CAIRN_CACHE_WRITE: "1",
    CAIRN_CACHE_TIMEOUT: "2",
  };
  using box = machine(hackage, variables);
  cache.intercept = ({ method }) => method === "PUT" && cache.silence();
  await survives(box, /Cannot write to the cache/);

  cache.intercept = () => undefined;
  const next = await box.succeeds("build high");
  assert.deepEqual([summaryOf(next), warningsOf(next)], ["0 hits, 0 misses, 2 uploaded", []]);
  cache.requests.length = 0;
  await box.succeeds("build low");
  assert.deepEqual(cache.requests, []);
});

Deno.test("two writers at once leave entries that a third machine can use", async () => {
  await using hackage = mirror(library("low"), hollow("high", { "build-depends": "low" }));
  using third = machine(hackage);
  await using nginx = await startNginx(third.path("../nginx"));
  using first = machine(hackage);
  using second = machine(hackage);
  // Neither gets its source, and so can upload, before both have missed.
  const bothMissed = Promise.withResolvers();
  let asked = 0;
  hackage.intercept = ({ url }) => {
    if (!url.endsWith("/low-1.0.tar.gz")) return undefined;
    if (++asked === 2) bothMissed.resolve();
    return bothMissed.promise;
  };
  const build = `build high --cache-url ${nginx.url}`;
  const results = await Promise.all(
    [first, second].map((box) => box.succeeds(`${build} --cache-write`)),
  );
  assert.deepEqual(results.flatMap(warningsOf), []);
  for (const result of results) assert.match(summaryOf(result), /uploaded/);

  const result = await third.succeeds(build);
  assert.deepEqual([summaryOf(result), stepsOf(result)], ["2 hits, 0 misses", []]);
});
