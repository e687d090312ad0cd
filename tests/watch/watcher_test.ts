import assert from "node:assert/strict";
import { Baseline } from "../../src/loop/watch/baseline.ts";
import { changedPaths } from "../../src/loop/watch/changes.ts";
import { FolderWatches } from "../../src/loop/watch/folders.ts";
import { WatchSet } from "../../src/loop/watch/watch_set.ts";
import { Watcher } from "../../src/loop/watch/watcher.ts";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { Sandbox } from "../support/sandbox.ts";

function baselineOf(read) {
  const inputs = new Inputs();
  read(inputs);
  return new Baseline(inputs.observations, inputs.digests);
}

Deno.test("watches go to the folders that can change an input, and not to the PATH", () => {
  using box = new Sandbox({ "src/A/B.hs": "", "data/x": "", "../far/C.hs": "", "../bin/ghc": "" });
  Deno.symlinkSync("../../far/C.hs", box.path("src/C.hs"));
  Deno.symlinkSync("cycle", box.path("cycle"));
  const { entries } = baselineOf((inputs) => {
    for (const name of ["src/A/B.hs", "src/C.hs", "no/such/D.hs"]) inputs.digest(box.path(name));
    inputs.list(box.path("data"));
    inputs.presence(box.path("cycle"));
    inputs.stamp(box.path("../bin/ghc"));
  });
  const coverage = new WatchSet(entries, box.project);
  assert.deepEqual(
    coverage.folders,
    new Set([".", "src", "src/A", "data", "../far"].map((name) => box.path(name))),
  );
  const concerned = (name) => coverage.concernedBy(box.path(name)).map(({ seen }) => seen.path);
  assert.deepEqual(concerned("no"), [box.path("no/such/D.hs")]);
  assert.deepEqual(concerned("../far/C.hs"), [box.path("src/C.hs")]);
  assert.deepEqual(concerned("data/new"), [box.path("data")]);
  assert.deepEqual(concerned(".stack-work"), []);
});

Deno.test("a path that was not watched for a while is followed anew", () => {
  using box = new Sandbox({ "old/A.hs": "", "new/A.hs": "" });
  Deno.symlinkSync("old", box.path("src"));
  const { entries } = baselineOf((inputs) => inputs.digest(box.path("src/A.hs")));
  const without = new WatchSet([], box.project, new WatchSet(entries, box.project));
  Deno.removeSync(box.path("src"));
  Deno.symlinkSync("new", box.path("src"));
  const { folders } = new WatchSet(entries, box.project, without);
  assert.deepEqual(folders, new Set([box.project, box.path("new")]));
});

Deno.test("a folder that is made again in the same place gives events again", async () => {
  using box = new Sandbox({ "src/old": "" });
  const folders = new Set([box.path("src")]);
  let awaited;
  const eventFor = (name) =>
    (awaited = { path: box.path(name), ...Promise.withResolvers() }).promise;
  const watches = new FolderWatches({
    event: ({ paths }) => paths.includes(awaited.path) && awaited.resolve(),
    failure: assert.ifError,
  });
  await watches.set(folders);
  const removed = eventFor("src");
  box.write({ src: null, "src/other": "" });
  await removed;
  assert.equal(await watches.set(folders), true);
  const created = eventFor("src/new");
  box.write({ "src/new": "" });
  await created;
  assert.equal(await watches.set(folders), false);
  await watches.close();
});

Deno.test("each folder gives its events while others are added, dropped and made again", async () => {
  using box = new Sandbox({ "a/x": "", "a/deep/x": "", "b/x": "", "../far/x": "" });
  const awaited = new Map();
  const eventFor = (name) => new Promise((resolve) => awaited.set(box.path(name), resolve));
  const watches = new FolderWatches({
    event: ({ paths }) => paths.forEach((path) => awaited.get(path)?.()),
    failure: assert.ifError,
  });
  let count = 0;
  const watch = async (...names) => {
    assert.equal(await watches.set(new Set(names.map((name) => box.path(name)))), true);
    for (const name of names.map((folder) => `${folder}/new${count++}`)) {
      const created = eventFor(name);
      box.write({ [name]: "" });
      await created;
    }
  };
  await watch(".", "a", "b");
  await watch(".", "a", "a/deep", "b", "../far");
  await watch(".", "a/deep", "b", "../far");
  const removed = eventFor("b");
  box.write({ b: null, "b/x": "" });
  await removed;
  await watch(".", "a/deep", "b", "../far");
  await watches.close();
});

Deno.test("a round's end finds each change, though it looks only where there may be one", async () => {
  using box = new Sandbox({ "A.hs": "", "B.hs": "", "../bin/ghc": "" });
  const inputs = new Inputs();
  inputs.digest(box.path("A.hs"));
  inputs.stamp(box.path("../bin/ghc"));
  const unread = new Inputs();
  unread.digest(box.path("B.hs"));
  box.write({ "B.hs": "saved" });
  const watcher = new Watcher(false, assert.fail);
  const follow = async (...more) => {
    const baseline = new Baseline([...inputs.observations, ...more], inputs.digests);
    return changedPaths(await watcher.follow(baseline, box.project));
  };
  assert.deepEqual(await follow(), []);
  assert.deepEqual(await follow(...unread.observations), [box.path("B.hs")], "a new input");
  box.write({ "../bin/ghc": "newer" });
  assert.deepEqual(await follow(), [box.path("../bin/ghc")], "one without a watch");
  box.write({ "A.hs": "saved" });
  assert.ok((await follow()).includes(box.path("A.hs")), "one whose event is on its way");
  await watcher.close();
});

Deno.test("a build hears of the next save, also of one that undoes the last", async () => {
  using box = new Sandbox({ "A.hs": "first" });
  const watcher = new Watcher(false, assert.fail);
  const { signal } = new AbortController();
  await watcher.follow(baselineOf((inputs) => inputs.digest(box.path("A.hs"))), box.project);
  box.write({ "A.hs": "second" });
  await watcher.changes(signal);
  let hasHeard = false;
  const heard = watcher.untilNextSave(signal, 2 ** 30).then(() => hasHeard = true);
  await box.run(["touch", "A.hs", "A.hs~"]);
  assert.ok(!hasHeard);
  box.write({ "A.hs": "first" });
  await heard;
  await watcher.close();
});

Deno.test("the safety scan finds a change for which there is no event", async () => {
  using box = new Sandbox({ "../bin/ghc": "old" });
  const watcher = new Watcher(false, assert.fail);
  await watcher.follow(baselineOf((inputs) => inputs.stamp(box.path("../bin/ghc"))), box.project);
  box.write({ "../bin/ghc": "newer" });
  const changes = await watcher.changes(new AbortController().signal, 60_000);
  assert.deepEqual(changedPaths(changes), [box.path("../bin/ghc")]);
  await watcher.close();
});

Deno.test("a folder with a named pipe is polled, and the others keep their events", async () => {
  using box = new Sandbox({ "a.cabal": "", "src/A.hs": "" });
  await box.run(["mkfifo", "pipe"]);
  const event = Promise.withResolvers();
  const watches = new FolderWatches({ event: event.resolve, failure: assert.fail });
  await watches.set(new Set([box.project, box.path("src")]));
  box.write({ "a.cabal": "saved", "src/A.hs": "saved" });
  assert.deepEqual((await event.promise).paths, [box.path("src/A.hs")]);
  await watches.close();

  const watcher = new Watcher(false, assert.fail);
  await watcher.follow(baselineOf((inputs) => inputs.digest(box.path("a.cabal"))), box.project);
  box.write({ "a.cabal": "again" });
  // This is over before the first safety scan is due.
  const changes = await watcher.changes(new AbortController().signal, 1000);
  assert.deepEqual(changedPaths(changes), [box.path("a.cabal")]);
  await watcher.close();
});

Deno.test("a file that is away or empty in the middle of a save is not a change", async () => {
  for (const gap of [null, ""]) {
    using box = new Sandbox({ "A.hs": "text" });
    const watcher = new Watcher(false, assert.fail);
    const baseline = baselineOf((inputs) => inputs.digest(box.path("A.hs")));
    await watcher.follow(baseline, box.project);
    box.write({ "A.hs": gap });
    watcher.markDirty(baseline.compare());
    const changes = watcher.changes(new AbortController().signal, 0);
    // Timers fire in order, so this comes after a complete save would have been taken.
    setTimeout(() => box.write({ "A.hs": "text" }), 100);
    assert.deepEqual(await changes, []);
    await watcher.close();
  }
});

Deno.test("when the system runs out of watches, the watcher says so once and polls", async () => {
  using box = new Sandbox({ "one/A.hs": "", "two/B.hs": "" });
  const { watchFs } = Deno;
  Deno.watchFs = (path, options) => {
    if (path === box.path("two")) throw new Error("OS file watch limit reached.");
    return watchFs(path, options);
  };
  const warnings = [];
  const watcher = new Watcher(false, (text) => warnings.push(text));
  try {
    const read = (inputs) => ["one/A.hs", "two/B.hs"].map((name) => inputs.digest(box.path(name)));
    await watcher.follow(baselineOf(read), box.project);
    box.write({ "two/B.hs": "saved" });
    const changes = await watcher.changes(new AbortController().signal, 60_000);
    assert.deepEqual(changedPaths(changes), [box.path("two/B.hs")]);
    await watcher.follow(baselineOf(read), box.project);
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /watch limit reached\. Polling instead\. .*max_user_watches/);
  } finally {
    Deno.watchFs = watchFs;
    await watcher.close();
  }
});
