import assert from "node:assert/strict";
import { cabalFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { broken, isRunning, libraryFile, Loop, sound } from "../support/watching.ts";

/** Its worker has lost its parent and ignores TERM. It starts by looking for the last one. */
const server = `
  #!/bin/sh
  for id in $(cat ../ids 2>/dev/null); do
    grep -qs ') [^Z]' /proc/$id/stat && echo "overlap with $id"
  done
  trap 'echo "got TERM"; exit' TERM
  (sh -c 'trap "" TERM; echo $0 $$ > ../ids; echo serving; exec sleep 1000' $$ &)
  sleep 1000 &
  wait
`;
const idsOf = (box) => box.read("../ids").trim().split(" ").map(Number);

Deno.test("a server is replaced after a good build, and only once all of it is gone", async () => {
  using box = new Sandbox({ "a.cabal": libraryFile("a", "A"), "src/A.hs": sound("A"), server });
  const flags = "--file-watch --no-warm-check --exec-restart ./server --stop-timeout 0.2";
  await using loop = new Loop(box, `build ${flags}`);
  await loop.until("serving");
  const first = idsOf(box);

  box.write({ "src/A.hs": broken("A", "still served") });
  await loop.reaches("still served");
  assert.deepEqual(first.map(isRunning), [true, true]);

  box.write({ "src/A.hs": sound("A", 2) });
  await loop.until("serving");
  assert.match(loop.output, /got TERM/);
  assert.doesNotMatch(loop.output, /overlap/);
  assert.deepEqual(first.filter(isRunning), []);

  assert.equal(await loop.stop(), 0);
  assert.match(loop.output, /`server` was killed: it still ran 0\.2 s after TERM/);
  assert.deepEqual(idsOf(box).filter(isRunning), []);

  // The pipes of a loop close only when its server, which shares them, has gone too.
  await using killed = new Loop(box, `build ${flags}`);
  await killed.until("serving");
  await killed.stop("SIGKILL");
  await killed.closed;
  assert.deepEqual(idsOf(box).filter(isRunning), []);

  await using missing = new Loop(box, "build --file-watch --no-warm-check --exec-restart ./none");
  await missing.fails(/`--exec-restart` command `.\/none` cannot run: it does not exist/);
});

Deno.test("what a server has left in the background does not outlive a killed Cairn", async () => {
  using box = new Sandbox({
    "a.cabal": libraryFile("a", "A"),
    "src/A.hs": sound("A"),
    "server": "#!/bin/sh\n(sleep 50; echo outlived) &\n",
  });
  await using loop = new Loop(box, "build --file-watch --no-warm-check --exec-restart ./server");
  await loop.until("`server` exited with code 0");
  await loop.stop("SIGKILL");
  await loop.closed;
  assert.doesNotMatch(loop.output, /outlived/);
});

Deno.test("run waits for a project that loads, then keeps its newest program running", async () => {
  const main = (word, rest) => `
    import Control.Concurrent
    import System.Environment
    import System.IO
    main = getArgs >>= putStrLn . unwords . ("${word}" :) >> hFlush stdout >> ${rest}
  `;
  using box = new Sandbox({
    "a.cabal": "broken",
    "Main.hs": main("first", "threadDelay 999999999"),
  });
  await using loop = new Loop(box, "run --fast --file-watch --no-warm-check --json -- argument");
  await loop.fails(/a\.cabal/);
  box.write({ "a.cabal": cabalFile("a", { "executable a": { "main-is": "Main.hs" } }) });
  await loop.until(`"text":"first argument`);
  box.write({ "Main.hs": main("second", `fail "crashed"`) });
  await loop.until("`a argument` exited with code 1. The next good build starts it again.\n");
  assert.equal(await loop.stop("SIGINT"), 130);
  await loop.closed;

  const lives = loop.events().filter(({ event }) => event.startsWith("server-"));
  assert.deepEqual(
    lives.map(({ event, code }) => code ?? event),
    ["server-started", 143, "server-started", 1],
  );
});

Deno.test("the flags of watching are refused without it, or with a bad value", async () => {
  using box = new Sandbox();
  assert.match((await box.fails("build --exec-restart x")).stderr, /hint: Add `--file-watch`/);
  const { stderr } = await box.fails("build --file-watch --stop-timeout soon");
  assert.match(stderr, /`soon` is not a length of time/);
});
