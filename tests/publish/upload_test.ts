import assert from "node:assert/strict";
import { Sandbox } from "../support/sandbox.ts";
import { acme } from "./package.ts";
import { KEY, UploadServer } from "./server.ts";

const env = { HACKAGE_KEY: KEY };

Deno.test("folders and archives go up as candidates and as releases", async () => {
  await using server = new UploadServer();
  using box = new Sandbox({ ...server.configuration(), ...acme() });
  const candidate = await box.succeeds("upload . --candidate --tar-dir out", { env });
  assert.ok(candidate.stderr.includes(`${server.url}package/acme-1.0/candidate\n`));
  server.intercept = () => new Response("The category is unusual.");
  const remarked = await box.succeeds("upload . --candidate", { env });
  assert.match(remarked.stderr, /remarks on `acme-1.0`:\n\s+The category is unusual/);
  server.intercept = () => undefined;
  await box.succeeds("upload out/acme-1.0.tar.gz", { env });
  const archive = Deno.readFileSync(box.path("out/acme-1.0.tar.gz"));
  assert.deepEqual([...server.stored], [
    ["/package/acme-1.0/candidate/acme-1.0.tar.gz", archive],
    ["/package/acme-1.0/acme-1.0.tar.gz", archive],
  ]);
  assert.match((await box.succeeds("upload .", { env })).stderr, /has `acme-1.0` already/);
});

Deno.test("nothing is sent unless every item is sound", async () => {
  await using server = new UploadServer();
  using box = new Sandbox({
    ...server.configuration(),
    ...acme(),
    "bad/bad.cabal": "name: bad\nversion: 1",
  });
  await box.succeeds("sdist --tar-dir .");
  Deno.renameSync(box.path("acme-1.0.tar.gz"), box.path("acme-2.0.tar.gz"));
  const cases = [
    ["upload . absent", /no such folder or archive/],
    ["upload . bad", /Hackage would refuse it/],
    ["upload acme-2.0.tar.gz", /not a source distribution/],
    ["upload . --documentation", /--haddock-for-hackage/],
  ];
  for (const [words, message] of cases) {
    assert.match((await box.fails(words, { env })).stderr, message);
  }
  assert.deepEqual(server.requests, []);
});

Deno.test("documentation is put below its package or candidate", async () => {
  await using server = new UploadServer();
  using box = new Sandbox({ ...server.configuration(), ...acme() });
  const folder = (await box.succeeds("path --local-doc-root")).stdout.trim();
  Deno.mkdirSync(folder, { recursive: true });
  const archive = new Uint8Array([31, 139, 8, 0]);
  Deno.writeFileSync(`${folder}/acme-1.0-docs.tar.gz`, archive);
  await box.succeeds("upload . --documentation", { env });
  await box.succeeds("upload . -d --candidate", { env });
  assert.deepEqual([...server.stored], [
    ["/package/acme-1.0/docs", archive],
    ["/package/acme-1.0/candidate/docs", archive],
  ]);
});

Deno.test("bounds go up as a revision, and one that the server drops is an error", async () => {
  await using server = new UploadServer();
  using box = new Sandbox({ ...server.configuration(), ...acme() });
  await box.succeeds("upload . --pvp-bounds lower-revision --tar-dir out", { env });
  const packed = await box.run(["tar", "-xzOf", "out/acme-1.0.tar.gz", "acme-1.0/acme.cabal"]);
  assert.equal(packed.stdout, box.read("acme.cabal"));
  assert.match(server.stored.get("/package/acme-1.0/revision/1.cabal"), /base <5 && >=4\.\d+/);

  server.stored.clear();
  server.intercept = ({ url }) => url.endsWith("/edit") ? new Response("<p>Errors</p>") : undefined;
  const dropped = await box.fails("upload . --pvp-bounds lower-revision", { env });
  assert.match(dropped.stderr, /the server did not publish it/);
});

Deno.test("a failed upload is not repeated, and its report hides the key", async () => {
  await using server = new UploadServer();
  using box = new Sandbox({ ...server.configuration(), ...acme() });
  for (
    const [status, message] of [[403, /answered 403\n\s+No: X-ApiKey \[hidden\]/], [
      503,
      /may have arrived/,
    ]]
  ) {
    server.requests.length = 0;
    server.intercept = ({ headers }) =>
      new Response(`No: ${headers.get("authorization")}`, { status });
    const { stdout, stderr } = await box.cairn("upload . --verbose", { env });
    assert.match(stderr, message);
    assert.ok(!(stdout + stderr).includes(KEY));
    assert.deepEqual(server.requests, ["POST /packages/ X-ApiKey"]);
  }
  const broken = await box.fails("upload .", { env: { HACKAGE_KEY: `${KEY}\nmore` } });
  assert.ok(!broken.stderr.includes(KEY));
});

Deno.test("a redirect is neither followed nor taken for success", async () => {
  await using server = new UploadServer();
  await using other = new UploadServer();
  using box = new Sandbox({ ...server.configuration(), ...acme() });
  for (const status of [302, 303, 307]) {
    server.intercept = () => Response.redirect(`${other.url}packages/`, status);
    assert.match((await box.fails("upload .", { env })).stderr, /credentials follow no redirect/);
  }
  assert.deepEqual(other.requests, []);
  server.intercept = () => Response.redirect(`${server.url}package/acme-1.0/candidate`, 303);
  await box.succeeds("upload . --candidate", { env });
});
