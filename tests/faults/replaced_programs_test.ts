import assert from "node:assert/strict";
import { cabalFile } from "../support/packages.ts";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";

const fields = { "main-is": "Main.hs", "default-extensions": "CPP" };
const MAIN = `
  import System.Environment
  main = getProgName >>= \\name -> putStrLn (name ++ " " ++ show WORD)
`;

/** A script that builds the project another way. It would never end if the project were locked. */
const rival = (words) =>
  `#!/bin/sh\ncd "$(dirname "$0")/project"\n[ -n "$RIVAL" ] || RIVAL=1 ${
    cairnCommand.join(" ")
  } ${words} --fast --ghc-options=-DWORD=2 >&2\n`;

Deno.test("`--exec` and `run` start the program of their own build", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", { "executable app": fields }),
    "Main.hs": MAIN,
    "../rival": rival("build"),
  });
  const own = ["--fast", "--ghc-options=-DWORD=1"];
  await box.succeeds(["build", ...own]);
  const commands = ["../rival", "app", "sh -c app"].flatMap((words) => ["--exec", words]);
  assert.equal((await box.succeeds(["build", ...own, ...commands])).stdout, "app 1\napp 1\n");
  assert.equal((await box.succeeds("exec app")).stdout, "app 2\n");
  box.write({ "stack-hooks/post-build/rival": `#!/bin/sh\nexec ${box.path("../rival")}\n` });
  assert.equal((await box.succeeds(["run", ...own])).stdout, "app 1\n");
});

Deno.test("a suite that waits its turn is the one that its own build made", async () => {
  const type = "exitcode-stdio-1.0";
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "test-suite first": { type, "main-is": "First.hs", "build-depends": "process" },
      "benchmark second": { type, ...fields },
    }),
    "First.hs": `import System.Process\nmain = callProcess "../rival" []\n`,
    "Main.hs": MAIN,
    "../rival": rival("bench"),
  });
  const { stdout, stderr } = await box.succeeds("test --bench --fast --ghc-options=-DWORD=1");
  assert.match(stderr, /^second 2$/m);
  assert.equal(stdout, "second 1\n");
});
