import assert from "node:assert/strict";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { Loop } from "../support/watching.ts";

const library = (name) => cabalFile(name, { library: {} });
const HASH = "a".repeat(64);

/** The codes are those of Stack and Pantry for the same mistakes. */
async function assertCodes(mistakes, prepare = () => {}) {
  for (const [code, files, words = "build --dry-run"] of mistakes) {
    using box = new Sandbox({ "p.cabal": library("p"), ...files });
    await prepare(box);
    const { stderr } = await box.fails(words);
    assert.ok(stderr.includes(`[${code}]`), `${JSON.stringify(files)} ${words}\n${stderr}`);
  }
}

Deno.test("a mistake in a project's files has Stack's code", () =>
  assertCodes([
    ["S-6602", { "stack.yaml": "a: [" }],
    ["S-6602", { "stack.yaml": "packages: [.]" }],
    ["S-305", { "p.cabal": null, "package.yaml": "a: [" }],
    ["S-395", { "stack.yaml": projectFile(["absent"]) }],
    ["S-636", { "p.cabal": null }],
    ["S-368", { "q.cabal": library("q") }],
    ["S-910", { "p.cabal": library("q") }],
    ["S-775", { "stack.yaml": "snapshot: own.yaml" }],
    ["S-775", { "stack.yaml": "snapshot: own.yaml", "own.yaml": "a: [" }],
    ["S-775", { "stack.yaml": "snapshot: own.yaml", "own.yaml": "name: own" }],
  ]));

Deno.test("a mistake on the command line has Stack's code", () =>
  assertCodes([
    ["S-5682", {}, "new base"],
    ["S-2135", { "d/x": "" }, "new d"],
    ["S-3650", {}, "new d ./a/b/absent.hsfiles"],
    ["S-6948", {}, "ghci :absent"],
    ["S-2321", {}, "hpc report"],
    ["S-1711", {}, "query compiler wanted x"],
    ["S-7086", {
      "p.cabal": cabalFile("p", { "executable e": { "main-is": "M.hs", "buildable": "False" } }),
    }, "build :e"],
  ]));

Deno.test("an archive that is not what the project wants has Stack's code", async () => {
  await using server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) => new Response("text", { status: url.includes("absent") ? 404 : 200 }),
  );
  const base = `http://127.0.0.1:${server.addr.port}`;
  const needing = (location, files = { "q/q.cabal": library("q") }) => ({
    "stack.yaml": projectFile(["."], `extra-deps: [${location}]`),
    ...files,
  });
  await assertCodes([
    ["S-628", needing("./absent.tar")],
    ["S-372", needing("{archive: ./p.cabal}")],
    ["S-654", needing("./q.tar", { "q/A.hs": "" })],
    ["S-500", needing("./q.tar", { "q/q.cabal": library("q"), "q/r.cabal": library("r") })],
    ["S-575", needing("./q.tar", { "q/r.cabal": library("q") })],
    ["S-834", needing(`{archive: ./q.tar, sha256: ${HASH}}`)],
    ["S-713", needing("{archive: ./q.tar, size: 5}")],
    ["S-427", needing(`{archive: ./q.tar, pantry-tree: {sha256: ${HASH}, size: 5}}`)],
    ["S-394", needing(`{url: "${base}/q.tar", sha256: ${HASH}}`)],
    ["S-401", needing(`{url: "${base}/q.tar", size: 5}`)],
    ["S-571", needing(`"${base}/absent.tar"`)],
  ], (box) => box.run(["tar", "cf", "q.tar", "q"]));
});

Deno.test("when components fail in different ways, the code of each is shown", async () => {
  using box = new Sandbox({
    "p.cabal": cabalFile("p", {
      "executable absent": { "main-is": "Absent.hs" },
      "executable wrong": { "main-is": "Wrong.hs" },
    }),
    "Wrong.hs": "main = wrong\n",
  });
  const { stderr } = await box.fails("build --fast --keep-going");
  for (const code of [/\[C-3012\]/, /\[S-7011\]/]) assert.match(stderr, code);
});

Deno.test("one code is on the screen, in the errors file, in the events and in status", async () => {
  using box = new Sandbox({ "stack.yaml": projectFile(["absent"]) });
  await using loop = new Loop(box, "build --file-watch --json --errors-file errors");
  await loop.reaches("no such folder");
  const { stdout } = await box.fails("status --wait");
  for (const text of [loop.output, box.read("errors"), stdout]) assert.match(text, /\[S-395\]/);
  assert.match(loop.stdout, /"failure":\{.*"code":"S-395"/);
  assert.equal(JSON.parse((await box.fails("status --json")).stdout).failure.code, "S-395");
  assert.match((await box.fails("build --absent")).stderr, /\[C-1222\]/);
});
