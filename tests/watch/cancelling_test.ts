import assert from "node:assert/strict";
import { BuildProgress } from "../../src/loop/watch/build_progress.ts";
import { RebuildGuard } from "../../src/loop/watch/rebuild_guard.ts";
import { tarball } from "../support/hackage.ts";
import { projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { broken, isRunning, libraryFile, Loop, sound } from "../support/watching.ts";

/** A preprocessor that never finishes a module with the word `stall` in it, and says who waits. */
function stalling(box) {
  box.write({
    "../stall": `
      #!/bin/sh
      cp "$2" "$3"
      if grep -q stall "$2"; then sleep 1000 & echo $! > '${box.path("../stalled")}'; wait; fi
    `,
  });
  assert.ok(new Deno.Command("mkfifo", { args: [box.path("../stalled")] }).outputSync().success);
  return {
    field: `ghc-options: -F -pgmF ${box.path("../stall")}`,
    reached: async () => Number((await box.run(["timeout", "60", "cat", "../stalled"])).stdout),
  };
}

Deno.test("a save cancels the compilation that it has made stale, and its hooks", async () => {
  using box = new Sandbox({ "src/A.hs": `${sound("A")}-- stall\n`, "src/B.hs": sound("B") });
  const stall = stalling(box);
  box.write({
    "a.cabal": libraryFile("a", "A B", stall.field),
    "stack-hooks/post-build/note":
      `#!/bin/sh\necho called >> ../calls\ncat "$HOOK_FW_CHANGED_FILE" >> ../calls\n`,
  });
  await using loop = new Loop(box, "build --file-watch --no-warm-check");
  const sleepers = [await stall.reached()];
  box.write({ "src/B.hs": sound("B", 2) });
  await loop.until("Cancelled for a newer save.\nChanged: src/B.hs\n");
  sleepers.push(await stall.reached());
  box.write({ "src/A.hs": broken("A", "newest") });
  await loop.fails(/Changed: src\/A\.hs, src\/B\.hs\n[^]*newest/);
  assert.equal(box.read("../calls"), `called\n${box.path("src/A.hs")}\n${box.path("src/B.hs")}\n`);
  assert.deepEqual(sleepers.filter(isRunning), []);

  box.write({ "src/B.hs": sound("B", 3) });
  await loop.fails(/^Changed: src\/B\.hs$/m);
});

Deno.test("a dependency goes on building until the project no longer wants it", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["."], "extra-deps: [{ archive: slow.tar.gz }]\n"),
    "a.cabal": libraryFile("a", "A", "build-depends: slow"),
    "src/A.hs": sound("A"),
  });
  const stall = stalling(box);
  box.write({
    "slow.tar.gz": await tarball("slow-1", {
      "slow.cabal": libraryFile("slow", "Slow", stall.field),
      "src/Slow.hs": `${sound("Slow")}-- stall\n`,
    }),
  });
  await using loop = new Loop(box, "build --file-watch --no-warm-check");
  const sleeper = await stall.reached();
  box.write({ "stack.yaml": `${box.read("stack.yaml")}# A remark.\n` });
  await loop.until("A newer save waits for `slow`");
  assert.ok(isRunning(sleeper));

  box.write({ "a.cabal": libraryFile("a", "A") });
  await loop.until("Cancelled");
  await loop.reaches("Success!");
});

Deno.test("a package is finished first only if the saved one needs it", () => {
  const progress = new BuildProgress();
  const packages = [["core"], ["app", "core"], ["other"]]
    .map(([name, ...needs]) => ({ name, needs, directory: `/p/${name}` }));
  progress.update({ kind: "planned", subjects: ["core:lib", "app:lib", "other:lib"], packages });
  for (const subject of ["core:lib", "other:lib"]) {
    progress.update({ kind: "step-started", step: { subject, action: "compile" }, reason: "" });
  }
  const spared = (...paths) => progress.worthFinishing(paths).map(({ name }) => name);
  assert.deepEqual(spared("/p/app/A.hs"), ["core"]);
  assert.deepEqual(spared("/p/app/A.hs", "/p/core/C.hs"), []);
  assert.deepEqual(spared("/p/stack.yaml"), []);
  progress.update({ kind: "subject-finished", subject: "core:lib" });
  assert.deepEqual(spared("/p/app/A.hs"), []);
});

Deno.test("under a stream of saves, rounds still finish", () => {
  for (const [path, expected] of [["/A.hs", [4, 4, 4, 0, 0]], ["/data.txt", [1, 0, 0, 0, 0]]]) {
    const guard = new RebuildGuard();
    const cancels = expected.map(() => {
      let count = 0;
      for (; count < 100 && guard.mayCancel(path); count++) guard.noteCancelled();
      guard.afterRound([{ path, phase: "build", sameContent: false }]);
      return count;
    });
    assert.deepEqual(cancels, expected);
    guard.noteActivity([path]);
    assert.equal(guard.mayCancel(path), path === "/A.hs", "a build's own file cancels no more");
  }
});
