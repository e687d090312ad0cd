import assert from "node:assert/strict";
import { walk } from "../../src/platform/files/files.ts";
import { library } from "../support/hackage.ts";
import { cabalFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { Loop } from "../support/watching.ts";
import { hollow, machine, mirror, namesIn, SHARED, stored } from "./support.ts";

const STATE = ".stack-work/cairn/v1";
const PROJECT = {
  "stack.yaml": "snapshot: lts-1.0\n",
  ...hollow("app", { "build-depends": "low" }),
};

/** Makes it so that everything in these folders was last used `days` ago. */
function age(box, days, ...folders) {
  const then = new Date(Date.now() - days * 86_400_000);
  for (const folder of folders) {
    for (const name of namesIn(box, folder)) {
      Deno.utimeSync(box.path(`${folder}/${name}`), then, then);
    }
  }
}

Deno.test("gc removes what no build has wanted, even if those builds had nothing to do", async () => {
  await using hackage = mirror(hollow("low"), hollow("idle"));
  const stacks = ["../root/snapshots/x/lib.a", "../root/pantry/db", ".stack-work/dist/x/A.o"];
  using box = machine(hackage, {}, {
    ...PROJECT,
    ...Object.fromEntries(stacks.map((name) => [name, "Stack's"])),
    [`${SHARED}/building/stopped/source/A.hs`]: "",
    [`${SHARED}/documentation/idle/style/index.html`]: "",
  });
  await box.succeeds("build app idle --ghc-options -O2");
  await box.succeeds("build");
  const folders = ["store", "sources/trees", "documentation"].map((name) => `${SHARED}/${name}`);
  age(box, 40, ...folders, `${STATE}/packages/app`, `${STATE}/receipts`, "../root/snapshots");
  const quiet = await box.succeeds("build --verbose");
  assert.match(quiet.stderr, /Nothing has changed/);

  const own = () => walk(box.base).filter((name) => !name.includes("/yaml/"));
  const before = own();
  const { stdout } = await box.succeeds("gc --dry-run");
  assert.match(stdout, /40d unused .*store\/idle-1\.0-/);
  assert.match(stdout, /^Compiled packages +[\d.]+ KiB in 1 +[\d.]+ KiB in 1$/m);
  assert.deepEqual(own(), before);

  await box.succeeds("gc --older-than 6w", { cwd: "../home" });
  assert.deepEqual([stored(box), namesIn(box, `${SHARED}/building`)], [["idle", "low"], []]);
  await box.succeeds("gc", { cwd: "../home" });
  assert.deepEqual(stored(box), ["low"]);
  assert.deepEqual(folders.slice(1).flatMap((folder) => namesIn(box, folder)), []);
  assert.equal(namesIn(box, `${STATE}/packages/app`).length, 1);
  assert.match((await box.succeeds("build --verbose")).stderr, /Nothing has changed/);

  await box.succeeds("gc --max-size 0");
  assert.deepEqual(stored(box), []);
  await box.succeeds("build");
  assert.deepEqual(stored(box), ["low"]);
  for (const name of stacks) assert.equal(box.read(name), "Stack's");
});

Deno.test("`--max-size` removes what was used longest ago, and bad limits remove nothing", async () => {
  using box = new Sandbox();
  for (const [name, days] of [["middle", 2], ["new", 1], ["old", 3]]) {
    box.write({ [`${SHARED}/store/${name}-1/lib`]: new Uint8Array(1024) });
    const then = new Date(Date.now() - days * 86_400_000);
    Deno.utimeSync(box.path(`${SHARED}/store/${name}-1`), then, then);
  }
  for (const limit of ["--older-than 1", "--older-than 6M", "--max-size lots"]) {
    assert.match((await box.fails(`gc ${limit}`)).stderr, /Cannot read `--[\w-]+`: expected a/);
  }
  await box.succeeds("gc --max-size 2.5K");
  assert.deepEqual(stored(box), ["middle", "new"]);
});

Deno.test("gc spares what a running build or a watch loop uses", async () => {
  await using hackage = mirror(hollow("low"), library("high", { "build-depends": "low" }));
  using box = machine(hackage, {}, {
    ...PROJECT,
    // As a preprocessor, this runs in the middle of compiling `high`.
    "pause": '#!/bin/sh\necho > "$HOME/arrived"; read _ < "$HOME/resume"; cp "$2" "$3"\n',
  });
  box.write({
    "stack.yaml": `snapshot: lts-1.0\nghc-options: { high: -F -pgmF ${box.path("pause")} }\n`,
  });
  await box.run(["mkfifo", "../home/arrived", "../home/resume"]);
  const building = box.succeeds("build app high");
  await Promise.race([box.run(["cat", "../home/arrived"]), building]);
  await box.succeeds("gc --max-size 0");
  assert.deepEqual([stored(box), namesIn(box, `${SHARED}/building`).length], [["low"], 1]);
  await box.run(["sh", "-c", "echo > ../home/resume"]);
  await building;

  {
    await using loop = new Loop(box, "build --file-watch --no-warm-check");
    await loop.succeeds();
    const { stderr } = await box.succeeds("gc --max-size 0");
    assert.match(stderr, /More than `--max-size` is kept/);
    assert.deepEqual(stored(box), ["low"]);
  }
  await box.succeeds("gc --older-than 0");
  assert.deepEqual([stored(box), namesIn(box, `${SHARED}/leases`)], [[], ["gate"]]);
});

Deno.test("an installed program keeps its data files for as long as it exists", async () => {
  await using hackage = mirror({
    "tool.cabal": cabalFile("tool", {
      "data-files": "word.txt",
      "executable tool": { "main-is": "Main.hs", "other-modules": "Paths_tool" },
    }),
    "word.txt": "data",
    "Main.hs": 'import Paths_tool\nmain = putStr =<< readFile =<< getDataFileName "word.txt"\n',
  });
  using box = machine(hackage);
  await box.succeeds("install tool --local-bin-path bin");
  await box.succeeds("gc --older-than 0");
  assert.equal((await box.run([box.path("bin/tool")])).stdout, "data");
  box.write({ bin: null });
  await box.succeeds("gc --older-than 0");
  assert.deepEqual(stored(box), []);
});
