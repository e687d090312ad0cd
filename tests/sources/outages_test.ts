import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { Sandbox } from "../support/sandbox.ts";
import { asked } from "./support.ts";

Deno.test("a download outlasts more than four failures, or as many as the variable says", async () => {
  await using hackage = new Hackage();
  using box = new Sandbox(hackage.configuration());
  const retrying = (count) => ({ env: { CAIRN_HTTP_RETRIES: count } });
  hackage.fail("root.json", 503, 503, 503, 503, 503, 503);
  assert.match((await box.fails("update", retrying("1"))).stderr, /answered 503/);
  assert.equal(hackage.requests.length, 2);
  await box.succeeds("update", retrying(undefined));
  assert.match((await box.fails("update", retrying("many"))).stderr, /`many` is not a whole/);
});

Deno.test("once Hackage is found to be down, later packages do not wait for it", async () => {
  await using hackage = new Hackage();
  await using mirror = new Hackage();
  hackage.mirrors = [undefined, "not an address", mirror.url];
  hackage.publish(library("aa"), library("bb"), library("cc"));
  mirror.files = hackage.files;
  using box = new Sandbox(hackage.configuration("connection-count: 1"));
  await box.succeeds("update");
  hackage.intercept = () => new Response("", { status: 502 });
  await box.succeeds("unpack aa-1.0 bb-1.0 cc-1.0 --to out");
  assert.equal(asked(hackage, /aa-1.0.tar/).length, 4);
  assert.ok(asked(hackage, /cc-1.0.tar/).length <= 1);
  assert.equal(asked(mirror, /package.*gz/).length, 3);
});

Deno.test("files of different ages from a cache in front of Hackage are asked for afresh", async () => {
  await using hackage = new Hackage();
  const stale = hackage.files.get("snapshot.json");
  hackage.publish(library("acme"));
  hackage.intercept = ({ url, headers }) =>
    url.endsWith("/snapshot.json") && !/max-age=0/.test(headers.get("cache-control")) &&
    new Response(stale);
  using box = new Sandbox(hackage.configuration());
  assert.equal((await box.succeeds("list acme")).stdout, "acme-1.0\n");
});
