import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { Hackage, library, tarball } from "../support/hackage.ts";
import { Sandbox } from "../support/sandbox.ts";
import { asked, refusal, shell } from "./support.ts";

const listed = async (box, names) => (await box.succeeds(`list ${names}`)).stdout;

Deno.test("`list` gives the newest version that is not deprecated, and updates when it must", async () => {
  await using hackage = new Hackage();
  hackage.publish(...["1.9", "1.10", "2.0"].map((version) => library("acme", { version })));
  hackage.append("acme/preferred-versions", "acme <2.0 || >2.0");
  using box = new Sandbox(hackage.configuration());
  assert.equal(await listed(box, "acme"), "acme-1.10\n");
  hackage.publish(library("acme", { version: "3" }), library("bolt"));
  assert.equal(await listed(box, "acme"), "acme-1.10\n");
  assert.equal(await listed(box, "bolt acme"), "bolt-1.0\nacme-3\n");
  hackage.requests.length = 0;
  assert.match(await refusal(box, "list absent"), /`absent`: the package index has no such/);
  assert.deepEqual(hackage.requests, ["GET /timestamp.json"]);
});

Deno.test("`update` fetches only the end of the index, where the server allows", async () => {
  await using hackage = new Hackage();
  hackage.append("filler/1/filler.cabal", randomBytes(300_000));
  using box = new Sandbox(hackage.configuration());
  await box.succeeds("update");
  const transfers = async (name) => {
    hackage.publish(library(name));
    hackage.requests.length = 0;
    assert.equal(await listed(box, name), `${name}-1.0\n`);
    return asked(hackage, /01-index/).map((request) => /bytes=[1-9]/.test(request));
  };
  assert.deepEqual(await transfers("ranged"), [true]);
  hackage.servesRanges = false;
  assert.deepEqual(await transfers("whole"), [true]);
  hackage.intercept = ({ headers }) =>
    headers.has("range") ? new Response("garbled", { status: 206 }) : undefined;
  assert.deepEqual(await transfers("mended"), [true, false]);
});

Deno.test("forged, swapped or rolled-back metadata is refused, and the old index stays", async () => {
  await using hackage = new Hackage();
  await using stranger = new Hackage();
  const oldest = new Map(hackage.files);
  hackage.publish(library("acme"));
  using box = new Sandbox(hackage.configuration());
  await box.succeeds("update");
  hackage.publish(library("acme", { version: "2.0" }));
  const newest = hackage.files;
  const edited = (file, from, to) => [[file, newest.get(file).toString().replace(from, to)]];
  for (
    const [changes, cause] of [
      [edited("timestamp.json", "2099", "2098"), /`timestamp.json` has a bad signature/],
      [edited("timestamp.json", /\[.*?\]/, "[]"), /has 0 of the 1 trusted signatures/],
      [edited("timestamp.json", /\[(.*?)\]/, "[$1,$1]"), /signed twice/],
      [[["timestamp.json", "<html>"]], /not well formed/],
      [[["timestamp.json", newest.get("snapshot.json")]], /not of the type `Timestamp`/],
      [stranger.files, /`root.json` has 0 of the 1 trusted/],
      [oldest, /`timestamp.json` has gone back from version 2 to 1/],
      [[["snapshot.json", oldest.get("snapshot.json")]], /snapshot.json`: expected the SHA-256/],
      [[["01-index.tar.gz", oldest.get("01-index.tar.gz")]], /tar.gz`: expected the SHA-256/],
    ]
  ) {
    hackage.files = new Map([...newest, ...changes]);
    assert.match(await refusal(box, "update"), cause);
  }
  assert.equal(await listed(box, "acme"), "acme-1.0\n");
  hackage.files = newest;
  await box.succeeds("update");
  assert.equal(await listed(box, "acme"), "acme-2.0\n");
});

Deno.test("new keys are accepted only when the old ones endorse them", async () => {
  await using hackage = new Hackage();
  using box = new Sandbox(hackage.configuration());
  await box.succeeds("update");
  hackage.rotateKey(true);
  await box.succeeds("update");
  hackage.rotateKey(false);
  assert.match(await refusal(box, "update"), /`root.json` has 0 of the 1 trusted/);
});

Deno.test("expired metadata counts only with `ignore-expiry: false`", async () => {
  await using hackage = new Hackage();
  hackage.expires = "2001-01-01T00:00:00Z";
  hackage.sign();
  using box = new Sandbox(hackage.configuration());
  await box.succeeds("update");
  box.write(hackage.configuration("", "ignore-expiry: false"));
  assert.match(await refusal(box, "update"), /expired at 2001/);
});

Deno.test("a signed mirror stands in for an index that does not answer", async () => {
  await using hackage = new Hackage();
  await using mirror = new Hackage();
  hackage.mirrors = [mirror.url];
  hackage.sign();
  using box = new Sandbox(hackage.configuration());
  await box.succeeds("update");
  hackage.publish(library("acme"));
  [mirror.files, hackage.files] = [hackage.files, new Map()];
  assert.equal(await listed(box, "acme"), "acme-1.0\n");
});

Deno.test("an index whose files lost their content, as after a power cut, is fetched again", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"));
  using box = new Sandbox(hackage.configuration());
  await box.succeeds("update");
  for (const [round, files] of ["table-*", "01-index.tar"].entries()) {
    await shell(box, "../root/cairn/v1/sources/indices", `truncate --size 0 */*/${files}`);
    await box.succeeds(`unpack acme --to ${round}`);
    assert.equal(asked(hackage, /01-index/).length, round + 2);
  }
});

Deno.test("a table of the index that is gone or foreign is made again, and hides no package", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"));
  using box = new Sandbox(hackage.configuration());
  await box.succeeds("update");
  for (const damage of ["rm $table", "echo [] > $table", "echo {} > $table"]) {
    const script = `for table in */*/table-*; do ${damage}; done`;
    await shell(box, "../root/cairn/v1/sources/indices", script);
    assert.equal(await listed(box, "acme"), "acme-1.0\n", damage);
  }
});

Deno.test("several processes can fill one cache at once", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"));
  using box = new Sandbox(hackage.configuration());
  await Promise.all(["a", "b", "c"].map((to) => box.succeeds(`unpack acme --to ${to}`)));
  for (const to of "abc") assert.match(box.read(`${to}/acme-1.0/Acme.hs`), /acme-1.0/);
  assert.equal(asked(hackage, /01-index/).length, 1);
});

Deno.test("`unpack` takes the revision that is named, and overwrites nothing", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"), library("bolt"));
  hackage.revise("acme-1.0", (text) => `${text}-- revised\n`);
  hackage.files.set("package/new-2/candidate/new-2.tar.gz", tarball("new-2", library("new")));
  using box = new Sandbox(hackage.configuration());
  await box.succeeds("unpack acme");
  assert.match(box.read("acme-1.0/acme.cabal"), /revised/);
  await box.succeeds("unpack acme-1.0@rev:0 --to first");
  assert.doesNotMatch(box.read("first/acme-1.0/acme.cabal"), /revised/);
  assert.match(await refusal(box, "unpack bolt acme"), /exists already/);
  assert.ok(!box.exists("bolt-1.0"));
  assert.match(await refusal(box, "unpack acme-1.0@rev:2 --to x"), /no such revision[^]*@sha256:/);
  assert.match(await refusal(box, "unpack acme-7"), /no such version[^]*`1.0`/);
  await box.succeeds("unpack --candidate new-2");
  assert.ok(box.exists("new-2/New.hs"));
});

Deno.test("a tarball that is not the signed one is refused", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"));
  hackage.files.set(
    "package/acme-1.0.tar.gz",
    tarball("acme-1.0", { ...library("acme"), more: "" }),
  );
  using box = new Sandbox(hackage.configuration());
  assert.match(
    await refusal(box, "unpack acme"),
    /`acme-1.0`.*expected the SHA-256 `\w{64}`, but found `\w{64}`/,
  );
});
