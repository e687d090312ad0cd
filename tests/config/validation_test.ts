import assert from "node:assert/strict";
import { Sandbox } from "../support/sandbox.ts";
import { load, rejectsAt } from "./support.ts";

Deno.test("a bad project file gives the cause and the line", async () => {
  using box = new Sandbox();
  const cases = [
    ["jobs: 0", /`jobs`: expected a whole number from 1, but found `0`/, 2],
    ["hackage-base-url: http://localhost:port/", /expected a URL/, 2],
    ["packages: app", /`packages`: expected a list/, 2],
    ["flags:\n  app:\n    fast: maybe", /`flags.app.fast`: expected `true` or `false`/, 4],
    ["flags:\n  app:\n    fast: on\n    Fast: off", /`fast` is set twice/, 5],
    ['ghc-options:\n  app: -a "b', /never closed/, 3],
    ["ghc-options:\n  $local: -O", /found `\$local`/, 3],
    ["build: true", /`build`: expected keys with values/, 2],
    ["resolver: lts-22.1", /both `snapshot` and `resolver`/, 2],
    ["jobs: 1\njobs: 2", /`jobs` is already set on line 2/, 3],
    ["extra-deps:\n- git: ../repository", /`commit` is missing/, 3],
    ["extra-deps:\n- text-2.1@sha256:abc", /found `text-2.1@sha256:abc`/, 3],
  ];
  for (const [text, pattern, line] of cases) {
    box.write({ "stack.yaml": `snapshot: ghc-9.6.6\n${text}\n` });
    await rejectsAt(load(box), pattern, line);
  }
});

Deno.test("an unknown key warns with its line and the key that was meant", async () => {
  using box = new Sandbox({
    "stack.yaml":
      "snapshot: ghc-9.6.6\npakages: [a]\nbuild:\n  tset: true\n  jobs: 2\nkeep-going: true\n",
  });
  const { warnings } = await load(box);
  assert.deepEqual(warnings.map(({ place, hint }) => [place.line, hint]), [
    [2, "Did you mean `packages`?"],
    [4, "Did you mean `build.test`?"],
    [5, "It belongs at the top level, without indentation."],
    [6, "It belongs under `build`."],
  ]);
});

Deno.test("a key that is not served is refused, unless it asks for nothing", async () => {
  using box = new Sandbox({ "stack.yaml": "snapshot: ghc-9.6.6\nbuild:\n  split-objs: true\n" });
  await rejectsAt(load(box), /Cannot use `build.split-objs`: GHC 9 has no/, 3);
  assert.deepEqual((await load(box, { flags: ["--no-split-objs"] })).warnings, []);
});

Deno.test("configuring Docker or Nix turns it on, unless a flag turns it off", async () => {
  using box = new Sandbox({ "stack.yaml": "snapshot: ghc-9.6.6\ndocker:\n  image: haskell\n" });
  assert.equal((await load(box)).get("docker.enable"), true);
  assert.equal((await load(box, { flags: ["--no-docker", "--nix-pure"] })).get("nix.enable"), true);
  const { get } = await load(box, { flags: ["--no-docker", "--nix-pure", "--no-nix"] });
  assert.deepEqual([get("docker.enable"), get("nix.enable")], [false, false]);
});

Deno.test("a missing snapshot or project file is explained", async () => {
  using box = new Sandbox({ "stack.yaml": "" });
  const [empty, outside] = [await load(box), await load(box, { cwd: "../home" })];
  assert.throws(() => empty.get("snapshot"), /has no `snapshot` key/);
  assert.deepEqual(outside.get("snapshot"), { kind: "lts" });
  await rejectsAt(load(box, { env: { STACK_YAML: "other.yaml" } }), /other.yaml` does not exist/);
  await rejectsAt(load(box, { flags: ["--stack-yaml=."] }), /it is a folder/);
});

Deno.test("a guessed code page and a no-break space are named, and an old key says why it is void", async () => {
  const latin1 = (text) => Uint8Array.from(text, (letter) => letter.charCodeAt(0));
  using box = new Sandbox({ "stack.yaml": latin1("# café\nwork-dir: é\nimage: {}\n") });
  const { get, warnings } = await load(box);
  assert.equal(get("work-dir"), "é");
  assert.deepEqual(warnings.map(({ place }) => place.line), [2, 3]);
  assert.match(warnings[0].text, /not UTF-8/);
  assert.match(warnings[1].text, /Stack 2.1 removed/);
  box.write({ "stack.yaml": "jobs:\u00a02\ncolor: never\n" });
  await assert.rejects(load(box), { hint: /no-break space/ });
});
