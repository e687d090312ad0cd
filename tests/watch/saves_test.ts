import assert from "node:assert/strict";
import { Sandbox } from "../support/sandbox.ts";
import { broken, libraryFile, Loop, sound, SUCCESS } from "../support/watching.ts";

const project = { "a.cabal": libraryFile("a", "A"), "src/A.hs": sound("A") };

Deno.test("every way of saving is answered, and nothing else starts a round", async () => {
  using box = new Sandbox(project);
  await using loop = new Loop(box);
  await loop.succeeds();
  const file = box.path("src/A.hs");

  box.write({ "src/A.hs": broken("A", "in place") });
  assert.match(await loop.fails(/^src\/A\.hs:3:9: error[^]*in place/m), /^Changed: src\/A\.hs$/m);

  box.write({ "src/A.hs.new": broken("A", "renamed") });
  Deno.renameSync(`${file}.new`, file);
  await loop.fails(/renamed/);

  Deno.renameSync(file, `${file}~`);
  box.write({ "src/A.hs": broken("A", "as Vim does"), "src/A.hs~": null });
  await loop.fails(/as Vim does/);

  {
    using open = Deno.openSync(file, { write: true, truncate: true });
    open.writeSync(new TextEncoder().encode(broken("A", "never closed")));
    await loop.fails(/never closed/);
  }

  const { mtime } = Deno.statSync(file);
  box.edit("src/A.hs", "never closed", "same stamp!!");
  Deno.utimeSync(file, mtime, mtime);
  await loop.fails(/same stamp!!/);

  // The reply to a typed line shows that the loop has had its chance to react to all of this.
  box.write({
    "src/A.hs": box.read("src/A.hs"),
    "src/.A.hs.swp": "swap",
    "src/4913": "",
    "src/#A.hs#": "auto-save",
    "README.md": "text",
  });
  Deno.symlinkSync("user@host.1", box.path("src/.#A.hs"));
  Deno.utimeSync(box.path("a.cabal"), new Date(), new Date());
  await loop.type("help");
  assert.doesNotMatch(await loop.until("watched files."), /Changed|error/);
  box.write({ "src/A.hs": sound("A", 2) });
  assert.deepEqual((await loop.succeeds()).match(/^Changed.*/gm), ["Changed: src/A.hs"]);
});

Deno.test("missing files, new folders, folders made again and links are followed", async () => {
  using box = new Sandbox({ "a.cabal": libraryFile("a", "Deep.Down.A") });
  const file = "src/Deep/Down/A.hs";
  const failing = (word) => broken("Deep.Down.A", word);
  await using loop = new Loop(box);
  await loop.fails(/Deep\.Down\.A/);

  box.write({ [file]: failing("created") });
  await loop.reaches("created");

  box.write({ src: null });
  await loop.fails(/Deep\.Down\.A/);
  box.write({ [file]: failing("back again") });
  await loop.reaches("back again");

  box.write({ src: null, [file]: failing("back again") });
  box.write({ [file]: failing("in the new folder") });
  await loop.reaches("in the new folder");

  box.write({ "../elsewhere/A.hs": failing("linked"), [file]: null });
  Deno.symlinkSync(box.path("../elsewhere/A.hs"), box.path(file));
  await loop.reaches("linked");
  box.write({ "../elsewhere/A.hs": failing("at the target") });
  await loop.fails(/at the target/);

  box.write({ "../elsewhere/A.hs": null });
  Deno.symlinkSync("A.hs", box.path("../elsewhere/A.hs"));
  await loop.reaches("Cannot read");
  box.write({ "../elsewhere/A.hs": null });
  box.write({ "../elsewhere/A.hs": failing("readable again") });
  await loop.reaches("readable again");
});

Deno.test("polling sees a save, and a closed stdin does not end the loop", async () => {
  using box = new Sandbox({ ...project, "src/A.hs": broken("A", "first") });
  await using loop = new Loop(box, "build --file-watch-poll", { stdin: "null" });
  await loop.fails(/first/);
  box.write({ "src/A.hs": broken("A", "second") });
  await loop.fails(/second/);
  assert.equal(await loop.stop("SIGTERM"), 143);
});

Deno.test("Stack's typed commands work, and warnings are shown in every round", async () => {
  using box = new Sandbox({
    "a.cabal": libraryFile("a", "A", "ghc-options: -Wall"),
    "src/A.hs": "module A where\nunsigned = ()\n",
  });
  await using loop = new Loop(box);
  await loop.succeeds();
  for (const line of ["", "build"]) {
    await loop.type(line);
    const round = await loop.succeeds();
    assert.match(round, /^src\/A\.hs:2:1: warning/m);
    assert.doesNotMatch(round, /Compiling/);
  }
  await loop.type("help");
  assert.match(await loop.until("watched files.\n"), /^help: .*\nquit: .*\nbuild: .*\nwatched: /);

  await loop.type("watched");
  await loop.type("frobnicate");
  const watched = (await loop.until("Unknown command: frobnicate")).split("\n");
  for (const name of ["stack.yaml", "a.cabal", "src/A.hs"]) {
    assert.ok(watched.includes(box.path(name)), name);
  }
  assert.deepEqual(watched.filter((path) => path.includes(".stack-work")), []);
  assert.equal(await loop.stop(), 0);
  assert.equal(loop.output.split(SUCCESS).length - 1, 3);
});

Deno.test("a named pipe that appears in a watched folder leads to polling, and freezes nothing", async () => {
  using box = new Sandbox({ ...project, "src/A.hs": broken("A", "first") });
  await using loop = new Loop(box);
  await loop.fails(/first/);
  await box.run(["mkfifo", "pipe"]);
  box.write({ "src/A.hs": broken("A", "second") });
  await loop.fails(/second[^]*warning: Cannot watch for file events: .*Polling instead/);
  assert.equal(await loop.stop("SIGINT"), 130);

  await using later = new Loop(box);
  await later.fails(/second/);
  box.write({ "src/A.hs": broken("A", "third") });
  await later.fails(/third/);
  assert.doesNotMatch(later.output, /Polling instead/);
});
