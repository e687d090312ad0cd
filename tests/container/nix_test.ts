import assert from "node:assert/strict";
import { cabalFile, stepsOf } from "../support/packages.ts";
import { cairnCommand, ghcVersion } from "../support/sandbox.ts";
import { libraryFile, Loop, sound } from "../support/watching.ts";
import { nixProject, nixSandbox } from "./store.ts";

const shell = (script) => ["exec", "--", "sh", "-c", script];

Deno.test("a command runs in the Nix shell, with its words, stdin and exit code", async () => {
  using box = nixSandbox({ "below/file": "" });
  const script = 'colour; echo "[$MINE] $0 ${PWD##*/} ${LD_LIBRARY_PATH%%:*}"; cat; exit 7';
  const options = { input: "typed", env: { MINE: "mine" }, cwd: "below" };
  const pure = await box.cairn([...shell(script), "it's $x *"], options);
  assert.match(pure.stdout, /^red\n\[\] it's \$x \* below \S+-red\/lib\ntyped$/, pure.stderr);
  assert.deepEqual([pure.code, pure.stderr], [7, ""]);

  const flags = ["--no-nix-pure", "--nix-packages", "blue", "--nix-add-gc-roots"];
  const series = ["--compiler", `ghc-${ghcVersion.replace(/\.\d+$/, "")}`];
  const path = ["--nix-path", "nixpkgs=../nixpkgs"];
  const impure = await box.cairn([...flags, ...series, ...path, ...shell(script)], {
    ...options,
    env: { MINE: "mine", NIX_PATH: undefined },
  });
  assert.match(impure.stdout, /^blue\n\[mine\]/, impure.stderr);
  assert.match(Deno.readLinkSync(box.path(".stack-work/cairn/nix/gc-root")), /\.drv$/);
  assert.equal(
    (await box.run(["nix-store", "--gc", "--print-roots"])).stdout.match(/gc-root/g).length,
    1,
  );
});

Deno.test("a shell file gets the compiler and the options, and a script gets its shell", async () => {
  using box = nixSandbox({
    "stack.yaml": nixProject(`
  enable: true
  shell-file: shell.nix
  nix-instantiate-options: [--argstr, word, given]
  nix-shell-options: [--keep, MINE]`),
    "shell.nix": `{ ghc, ghcVersion, word }: (import <nixpkgs> {}).runCommand "own" {
      SAID = "\${ghcVersion} \${word}"; buildInputs = [ ghc ]; shellHook = "cd /"; } ""`,
    "Script.hs": `-- stack script --resolver ghc-${ghcVersion} --nix --nix-packages blue
import System.Environment
main = getEnv "PATH" >>= putStrLn >> getArgs >>= print
`,
  });
  const { stdout } = await box.succeeds(shell("echo $SAID $MINE $CAIRN_CACHE_TOKEN $PWD"), {
    env: { MINE: "mine", CAIRN_CACHE_TOKEN: "token" },
  });
  assert.equal(stdout, `ghc${ghcVersion.replaceAll(".", "")} given mine token ${box.project}\n`);
  assert.match((await box.succeeds("Script.hs --x")).stdout, /-blue\/bin:.*\n\["--x"\]\n$/);
});

Deno.test("outputs are kept apart for each Nix shell", async () => {
  using box = nixSandbox({
    "app.cabal": cabalFile("app", { library: { "exposed-modules": "A" } }),
    "A.hs": `{-# LANGUAGE CPP #-}
module A where
#include "colour.h"
#if COLOUR == 2
#warning "it is blue"
#endif
`,
  });
  assert.doesNotMatch((await box.succeeds("build")).stderr, /it is blue/);
  assert.match((await box.succeeds("build --nix-packages blue")).stderr, /it is blue/);
  assert.deepEqual(stepsOf(await box.succeeds("build")), []);
  const host = await box.fails("build --no-nix --system-ghc");
  assert.match(host.stderr, /colour\.h/);
});

Deno.test("a shell that cannot be made is an error, and nothing runs on the host", async () => {
  using box = nixSandbox({ "two.nix": "{ ... }: []" });
  const cases = [
    ["--nix-packages green", /undefined variable 'green'/],
    ["--nix-shell-file two.nix", /both `packages` and `shell-file`/],
    ["--nix-shell-file two.nix --nix-packages=", /gives 0 derivations/],
    ["--no-system-ghc", /`system-ghc` is off/],
    ["--docker", /Docker and Nix together/],
  ];
  for (const [flags, pattern] of cases) {
    assert.match((await box.fails(`${flags} exec touch ran`)).stderr, pattern);
  }
  assert.ok(!box.exists("ran"));
});

Deno.test("a signal reaches the program in the shell, which leaves no temporary files", async () => {
  using box = nixSandbox();
  const script = "trap 'echo stopping; exit' TERM; echo up; sleep 60 & wait";
  const TMPDIR = box.path("../temporary");
  Deno.mkdirSync(TMPDIR);
  await using program = new Loop(box, shell(script), { env: { TMPDIR } });
  await program.until("up\n");
  assert.equal(await program.stop("SIGTERM"), 143);
  await program.until("stopping\n");
  assert.deepEqual([...Deno.readDirSync(TMPDIR)], []);
});

Deno.test("a watch loop moves into the shell, to another, and out, as the project says", async () => {
  using box = nixSandbox({
    "stack.yaml": nixProject("{enable: false}\nsystem-ghc: true"),
    "app.cabal": libraryFile("app", "A"),
    "src/A.hs": sound("A"),
    "where": '#!/bin/sh\necho "in $(colour 2>/dev/null || echo home)"\n',
  });
  await using loop = new Loop(box, "check --file-watch --exec ./where");
  await loop.reaches("in home");
  box.edit("stack.yaml", "enable: false", "enable: true, packages: [red]");
  assert.doesNotMatch(await loop.reaches("in red"), /in home/);
  // The loop that has ended must not take this line.
  await loop.type("help");
  await loop.until("quit: exit.");
  box.edit("stack.yaml", "red", "blue");
  assert.doesNotMatch(await loop.reaches("in blue"), /in red/);
  assert.equal((await box.run([...cairnCommand, "status", "--wait"])).code, 0);
  box.edit("stack.yaml", "enable: true", "enable: false");
  await loop.reaches("in home");
  assert.equal(await loop.stop(), 0);
});
