import assert from "node:assert/strict";
import { walk } from "../../src/platform/files/files.ts";
import { FakeCache, hollow, machine, mirror, summaryOf, warningsOf } from "./support.ts";

Deno.test("only the user's own settings name the cache, and no file of a project", async () => {
  await using hackage = mirror(hollow("low"));
  await using own = new FakeCache();
  await using foreign = new FakeCache();
  const section = `cache: { url: "${foreign.url}", write: true, timeout: 99 }`;
  using box = machine(hackage, {}, {
    "stack.yaml": "snapshot: lts-1.0\npackages: []\ncairn: !include more.yaml\n",
    "more.yaml": section,
    "Script.hs": `-- stack script --snapshot lts-1.0 --cache-url=${foreign.url}\nmain = pure ()\n`,
  });
  await box.succeeds(["config", "set", "cairn.cache.url", own.url]);
  assert.ok(box.read("../root/config.yaml").includes(own.url));

  const result = await box.succeeds("build low");
  assert.match(result.stderr, /`cairn.cache.url` is ignored in this file/);
  assert.match(result.stderr, /`cairn.cache.write` is ignored in this file/);
  assert.match(result.stderr, /`cairn.cache.timeout` is ignored in this file/);
  assert.deepEqual([...new Set(own.requests.map(({ method }) => method))], ["GET"]);
  assert.match((await box.fails("Script.hs")).stderr, /no file may set `--cache-url`/);
  assert.deepEqual(foreign.requests, []);

  box.write({ "../root/cairn/v1/store": null });
  assert.equal(summaryOf(await box.succeeds("build low --cache-url none")), undefined);
});

Deno.test("the token goes to the cache alone, and into no output or file", async () => {
  await using hackage = mirror(hollow("low"));
  await using cache = new FakeCache();
  await using elsewhere = new FakeCache();
  cache.intercept = (_, path) => Response.redirect(new URL(path, elsewhere.url), 307);
  const seen = new Set();
  hackage.intercept = ({ headers }) => void seen.add(headers.get("authorization"));
  const variables = { CAIRN_CACHE_URL: `${cache.url}team`, CAIRN_CACHE_TOKEN: "ci:opensesame" };
  using box = machine(hackage, variables);

  const result = await box.succeeds("build low --cache-write --verbose");
  assert.deepEqual(warningsOf(result), []);
  const sent = ({ requests }) => [...new Set(requests.map(({ authorization }) => authorization))];
  const encoded = btoa("ci:opensesame");
  assert.deepEqual([sent(cache), sent(elsewhere), [...seen]], [[`Basic ${encoded}`], [null], [
    null,
  ]]);
  for (const { path } of cache.requests) assert.match(path, /^\/team\/(ac|cas)\/[\da-f]{64}$/);

  const refusal = await box.fails("build --cache-url http://ci:opensesame@127.0.0.1:9/");
  assert.match(refusal.stderr, /no user, password or query/);
  const files = walk(box.base).map((name) => box.read(`../${name}`));
  for (const text of [result.stderr, refusal.stderr, ...files]) {
    assert.ok(!text.includes("opensesame") && !text.includes(encoded));
  }
});
