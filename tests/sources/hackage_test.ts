import assert from "node:assert/strict";
import { Hackage, library, sha256, tarball } from "../support/hackage.ts";
import { asked, compilerOnly, forgetDownloads, planned, project, refusal } from "./support.ts";

Deno.test("a pinned revision needs no index when Hackage or Casa serves it", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"), library("bolt"), library("idle"));
  hackage.revise("acme-1.0", (text) => `${text}  build-depends: bolt\n`);
  hackage.snapshot("lts-1.0", ["acme-1.0", "bolt-1.0", "idle-1.0"]);
  using box = project(hackage, "snapshot: lts-1.0", "acme");
  const requests = async () => {
    forgetDownloads(box);
    hackage.requests.length = 0;
    assert.deepEqual(await planned(box), ["acme", "bolt"]);
    return hackage.requests.join("\n");
  };
  assert.match(await requests(), /01-index/);
  assert.equal(asked(hackage, /pull/).length, 1);
  hackage.servesRevisions = true;
  assert.doesNotMatch(await requests(), /01-index|idle/);
  hackage.servesCasa = true;
  assert.doesNotMatch(await requests(), /01-index|package/);

  hackage.files.delete("package/acme-1.0.tar.gz");
  hackage.requests.length = 0;
  await box.succeeds("unpack acme --snapshot lts-1.0");
  assert.match(box.read("acme-1.0/Acme.hs"), /acme-1.0/);
  assert.equal(asked(hackage, /pull/).length, 2);
  box.write({ "stack.yaml": "snapshot: lts-1.0\ncasa: { max-keys-per-request: 1 }" });
  forgetDownloads(box);
  await box.succeeds("unpack acme --snapshot lts-1.0 --to singly");
  assert.equal(asked(hackage, /pull/).length, 2 + 3);
  box.write({ "stack.yaml": "snapshot: lts-1.0\ncasa: { enable: false }" });
  forgetDownloads(box);
  assert.match(await refusal(box), /`acme-1.0`.* 404/);
});

Deno.test("files that are not the pinned ones are refused, from a tarball or from Casa", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("acme")));
  const forged = { ...library("acme"), "Acme.hs": "forged" };
  hackage.files.set("package/acme-1.0.tar.gz", tarball("acme-1.0", forged));
  hackage.intercept = async (request) =>
    request.method === "POST" &&
    new Response(new Blob([(await request.bytes()).subarray(0, 32), "forged"]));
  using box = project(hackage, "snapshot: lts-1.0", "acme");
  const { sha256: tree } = hackage.pin("acme-1.0")["pantry-tree"];
  assert.match(
    await refusal(box),
    new RegExp(`acme-1.0.*expected the SHA-256 .${tree}., but found .\\w{64}`),
  );

  const url = `${hackage.url}lts/1/0.yaml`;
  box.write({ "stack.yaml": `snapshot: { url: "${url}", sha256: ${sha256("")}, size: 1 }` });
  assert.match(await refusal(box), new RegExp(`the snapshot.*${sha256("")}`));
});

Deno.test("a `pantry-tree` that is the hash of some other file of Casa's is refused", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"));
  hackage.servesCasa = true;
  const { hackage: id } = hackage.pin("acme-1.0");
  const [, hash, size] = /sha256:(\w+),(\d+)/.exec(id);
  const entry = `{ hackage: "${id}", pantry-tree: { sha256: "${hash}", size: ${size} } }`;
  using box = project(hackage, `${compilerOnly}extra-deps: [${entry}]`, "acme");
  assert.match(await refusal(box, "build"), /its files are not the pinned `pantry-tree`/);
});

Deno.test("signed mirrors stand in for a tarball, which is checked all the same", async () => {
  await using hackage = new Hackage();
  await using forger = new Hackage();
  await using mirror = new Hackage();
  hackage.mirrors = [forger.url, mirror.url];
  hackage.snapshot("lts-1.0", hackage.publish(library("acme")));
  using box = project(hackage, "snapshot: lts-1.0");
  await box.succeeds("unpack acme --to own");
  assert.deepEqual([...forger.requests, ...mirror.requests], []);

  const path = "package/acme-1.0.tar.gz";
  mirror.files.set(path, hackage.files.get(path));
  forger.files.set(path, tarball("acme-1.0", { ...library("acme"), "Acme.hs": "forged" }));
  hackage.files.delete(path);
  for (const words of ["--to signed", "--to pinned --snapshot lts-1.0"]) {
    box.write({ "../root/cairn/v1/sources/trees": null });
    await box.succeeds(`unpack acme ${words}`);
    assert.match(box.read(`${words.split(" ")[1]}/acme-1.0/Acme.hs`), /acme-1.0/);
  }

  mirror.files.delete(path);
  box.write({ "../root/cairn/v1/sources/trees": null });
  assert.ok((await refusal(box, "unpack acme")).includes(`${hackage.url}${path}\`: the server`));
});

Deno.test("planning from a static mirror gets `connection-count` tarballs at a time, each once", async () => {
  await using hackage = new Hackage();
  const names = ["aa", "bb", "cc", "dd", "ee", "ff"];
  const ids = hackage.publish(...names.map((name) => library(name)));
  hackage.revise("bb-1.0", (text) => `${text}-- revised\n`);
  hackage.snapshot("lts-1.0", ids);
  const gate = Promise.withResolvers();
  const tarballs = () => asked(hackage, /package.*gz/);
  // No answer comes until three requests are open at once.
  hackage.intercept = ({ url }) => {
    if (tarballs().length === 3) gate.resolve();
    return url.endsWith(".tar.gz") && gate.promise;
  };
  using box = project(hackage, "snapshot: lts-1.0\nconnection-count: 3", names.join(", "));
  const { stdout } = await box.succeeds("build --dry-run --prefetch --json");
  let open = 0;
  const counts = stdout.match(/^\{.*"download".*/gm).map(JSON.parse).map(({ event }) =>
    open += { "step-started": 1, "step-finished": -1 }[event] ?? 0
  );
  assert.equal(Math.max(...counts), 3);
  assert.deepEqual(tarballs().sort(), ids.map((id) => `GET /package/${id}.tar.gz`));
});
