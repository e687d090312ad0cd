import assert from "node:assert/strict";
import { modulesOf, projectFile } from "../support/packages.ts";
import { cairnCommand, ghcVersion, Sandbox } from "../support/sandbox.ts";
import { Loop } from "../support/watching.ts";

const SCRIPT = `script --snapshot ghc-${ghcVersion}`;
const WAITING = "Waiting for next file change.\n";

Deno.test("a #! script gets its arguments and stdin, and ignores the project", async () => {
  using box = new Sandbox({
    "stack.yaml": "not: [a project",
    "../bin/stack": `#!/bin/sh\nexec '${cairnCommand.join("' '")}' "$@"\n`,
    "tools/count": `
      #!/usr/bin/env stack
      {- stack ${SCRIPT}
         -- last
      -}
      import qualified Data.Set as Set
      import System.Environment
      import System.Exit
      main = do
        getArgs >>= print
        getContents >>= print . Set.size . Set.fromList . words
        exitWith (ExitFailure 5)
    `,
  });
  const env = { PATH: `${box.path("../bin")}:${box.variables.PATH}` };
  const command = [box.path("tools/count"), "--help", "a b", "--"];
  const result = await box.run(command, { env, input: "a b a" });
  assert.deepEqual(result, { code: 5, stdout: '["--help","a b","--","last"]\n2\n', stderr: "" });
  assert.ok(!box.exists(".stack-work") && !box.exists("../root/.stack-work"));
  assert.ok(!box.exists("../root/global-project"));
});

Deno.test("a comment may name other commands, and a file without one goes to runghc", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile([]),
    "Literate.lhs": "> -- stack runghc --package containers\n\nText.\n\n> main = print 1\n",
    "Plain.hs": "main = print 2\n",
    "Wrong.hs": "#!/usr/bin/env stack\n-- stack script --pakage x\n",
    "Aimless.hs": "-- stack --snapshot lts-1.0\n",
  });
  assert.equal((await box.succeeds("--stack-yaml stack.yaml Literate.lhs")).stdout, "1\n");
  const plain = await box.succeeds("Plain.hs");
  assert.equal(plain.stdout, "2\n");
  assert.match(plain.stderr, /no options, so `runghc` runs it/);
  assert.match((await box.fails("Wrong.hs")).stderr, /Wrong.hs:2[^]*`--package`/);
  assert.match((await box.fails("Aimless.hs")).stderr, /name no command/);
  assert.match((await box.fails("Absent.hs")).stderr, /no command `Absent.hs`/);
});

Deno.test("with --package nothing is deduced, and bad requests are refused", async () => {
  using box = new Sandbox({ "A.hs": "import Data.Set\nmain = print (size empty + EXTRA)\n" });
  const options = "--ghc-options=-XCPP --ghc-options=-DEXTRA=1 A.hs";
  const listed = await box.succeeds(`${SCRIPT} --package array,containers ${options}`);
  assert.equal(listed.stdout, "1\n");
  for (
    const [command, message] of [
      [`${SCRIPT} --package array ${options}`, /hidden package .containers/],
      ["script A.hs", /no snapshot is given/],
      [`${SCRIPT} B.hs`, /B.hs` is not a file/],
      [`${SCRIPT} --no-run A.hs`, /`--no-run` needs `--compile`/],
      [`${SCRIPT} --no-run --compile A.hs -- x`, /no arguments/],
      [`${SCRIPT} --optimize --compile A.hs`, /both `--compile` and `--optimize`/],
    ]
  ) assert.match((await box.fails(command)).stderr, message);
});

Deno.test("a compiled script is compiled again exactly when something in it changes", async () => {
  using box = new Sandbox({
    "A.hs": "import Lib.Word\nmain = print word\n",
    "Lib/Word.hs": `
      {-# LANGUAGE CPP #-}
      module Lib.Word where
      import Data.Set
      #include "word.h"
      word = size (singleton ()) + WORD
    `,
    "Lib/word.h": "#define WORD 1\n",
  });
  Deno.symlinkSync("../A.hs", box.path("Lib/link"));
  const run = async (file = "A.hs", cwd = ".") => {
    const result = await box.succeeds(`${SCRIPT} --compile ${file}`, { cwd });
    return [result.stdout, modulesOf(result).length > 0];
  };
  assert.deepEqual(await run(), ["2\n", true]);
  assert.equal((await box.run([box.path("A")])).stdout, "2\n");
  assert.deepEqual(await run("link", "Lib"), ["2\n", false]);
  const { stderr } = await box.succeeds(`${SCRIPT} --compile --verbose A.hs`);
  assert.match(stderr, /Nothing has changed/, "the packages were planned again");

  box.edit("Lib/word.h", "1", "2");
  assert.deepEqual(await run(), ["3\n", true]);
  box.edit("Lib/Word.hs", "+ WORD", "* WORD");
  assert.deepEqual(await run(), ["2\n", true]);
  box.edit("Lib/Word.hs", "size", "missing");
  assert.match((await box.fails(`${SCRIPT} --compile A.hs`)).stderr, /Word.hs:5:8: error/);
});

Deno.test("--use-root keeps the script's folder clean, and no script is written over", async () => {
  const text = "main = print 1\n";
  using box = new Sandbox({ "A.hs": text, "bare": text });
  const built = await box.succeeds(`${SCRIPT} --optimize --use-root --no-run A.hs`);
  const executable = `${box.stackRoot}/scripts${box.path("A.hs")}/A`;
  assert.deepEqual([built.stdout, box.exists("A")], ["", false]);
  assert.ok(built.stderr.includes(executable));
  assert.equal((await box.run([executable])).stdout, "1\n");

  const bare = await box.succeeds(`--script-no-run-compile ${SCRIPT} bare`);
  assert.deepEqual([bare.stdout, box.read("bare")], ["", text]);
  assert.ok(box.exists(`../root/scripts${box.path("bare")}/bare`));
});

Deno.test("--file-watch follows the script, its comment and its modules", async () => {
  using box = new Sandbox({
    "A.hs": `-- stack ${SCRIPT}\nimport B\nmain = b\n`,
    "B.hs": `
      module B where
      import Control.Concurrent
      import System.IO
      b = putStrLn "first" >> hFlush stdout >> threadDelay 600000000
    `,
  });
  await using loop = new Loop(box, "script --file-watch A.hs");
  await loop.until("first\n");
  box.write({ "B.hs": "module B where\nb = (\\case n -> print n) 3\n" });
  assert.match(await loop.until(WAITING), /Changed: B.hs[^]*exited with code 1/);
  box.edit("A.hs", "script", "script --bad");
  assert.match(await loop.until(WAITING), /no flag `--bad`/);
  box.edit("A.hs", "--bad", "--ghc-options -XLambdaCase");
  await loop.until("3\n");
  assert.equal(await loop.stop("SIGTERM"), 143);
});

Deno.test("--file-watch still follows an included file that has broken the compilation", async () => {
  using box = new Sandbox({
    "A.hs": '{-# LANGUAGE CPP #-}\n#include "word.h"\nmain = putStrLn WORD\n',
    "word.h": '#define WORD "first"\n',
  });
  await using loop = new Loop(box, `${SCRIPT} --compile --file-watch A.hs`);
  await loop.until("first\n");
  for (const word of ["missing", "absent"]) {
    box.write({ "word.h": `#define WORD ${word}\n` });
    await loop.until(`not in scope: ${word}`);
  }
});
