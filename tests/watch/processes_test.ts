import assert from "node:assert/strict";
import { Sandbox } from "../support/sandbox.ts";
import { broken, isRunning, libraryFile, Loop } from "../support/watching.ts";

const project = {
  "a.cabal": libraryFile("a", "A"),
  "src/A.hs": broken("A", "quick"),
  "server": `
    #!/bin/sh
    sleep 1000 &
    echo $! >> ../servers
  `,
  "stubborn": `
    #!/bin/sh
    trap '' INT TERM
    sleep 1000 &
    echo $$ $! > ../stubborn
    echo waiting
    wait
  `,
  // The shell dies of Ctrl-C at once, and leaves behind a child that does not.
  "deserter": `
    #!/bin/sh
    env -i sh -c 'trap "" INT TERM; echo $$ > ../stubborn; echo waiting; exec sleep 1000'
    exit
  `,
};

const idsIn = (box, name) => box.read(`../${name}`).trim().split(/\s+/).map(Number);

Deno.test("a server in the background outlives rounds, but not an interrupt", async () => {
  using box = new Sandbox(project);
  await using loop = new Loop(box, "build --file-watch --exec-always ./server");
  await loop.round();
  await loop.type("build");
  await loop.round();
  const servers = idsIn(box, "servers");
  assert.deepEqual(servers.map(isRunning), [true, true]);
  assert.equal(await loop.stop("SIGINT"), 130);
  assert.deepEqual(servers.filter(isRunning), []);
});

Deno.test("an interrupt ends a command that ignores signals, and all that it started", async () => {
  using box = new Sandbox(project);
  await using build = new Loop(box, "build --on-fail ./server --on-fail ./stubborn");
  await build.until("waiting");
  assert.equal(await build.stop("SIGINT"), 130);
  assert.deepEqual([...idsIn(box, "stubborn"), ...idsIn(box, "servers")].filter(isRunning), []);
});

Deno.test("Ctrl-C to the whole group leaves no orphan behind", async () => {
  using box = new Sandbox(project);
  await using loop = new Loop(box, "build --file-watch --on-fail ./deserter", { detached: true });
  await loop.until("waiting");
  Deno.kill(-loop.pid, "SIGINT");
  assert.equal(await loop.exitCode(), 130);
  assert.deepEqual(idsIn(box, "stubborn").filter(isRunning), []);
});

Deno.test("commands cannot take what is typed, and quit ends only the one that runs", async () => {
  using box = new Sandbox(project);
  const commands = ["cat", "./server", "./stubborn"].flatMap((command) => ["--on-fail", command]);
  await using loop = new Loop(box, ["build", "--file-watch", ...commands]);
  await loop.until("waiting");
  assert.equal(await loop.stop(), 0);
  assert.deepEqual(idsIn(box, "stubborn").filter(isRunning), []);
  // This fails if the server has gone.
  Deno.kill(idsIn(box, "servers")[0], "SIGKILL");
});
