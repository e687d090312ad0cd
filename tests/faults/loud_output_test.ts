import assert from "node:assert/strict";
import { run } from "../../src/platform/process/tool.ts";
import { cabalFile } from "../support/packages.ts";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";
import { oneLibrary } from "./support.ts";

/** Runs a line of `sh`, in which `"$@"` is Cairn. */
const shell = (box, line) => box.run(["timeout", "200", "sh", "-c", line, "sh", ...cairnCommand]);

const suite = (name) => ({
  [`test-suite ${name}`]: {
    type: "exitcode-stdio-1.0",
    "main-is": "Loud.hs",
    "build-depends": "bytestring",
  },
});

Deno.test("loud suites neither fill memory, nor mix, nor keep TERM out", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", { ...suite("x"), ...suite("z") }),
    // One line of 150 MB.
    "Loud.hs": `
      import Control.Monad
      import qualified Data.ByteString.Char8 as B
      import System.Environment
      main = do
        letter <- head <$> getProgName
        writeFile "../begun" ""
        replicateM_ 150 (B.putStr (B.replicate 1000000 letter))
    `,
    "../peak": "#!/bin/sh\ngrep VmHWM /proc/$PPID/status >&2\n",
  });
  await box.succeeds("test --fast --no-run-tests");
  const together = await shell(box, `"$@" test --fast -j2 --exec ../peak | tr -s xz`);
  assert.match(together.stdout, /^(xz|zx)$/);
  assert.ok(Number(/VmHWM:\s*(\d+)/.exec(together.stderr)[1]) < 450_000, together.stderr);

  for (const redirection of ["--json >&3 2>/dev/null", "--json >/dev/null 2>&3"]) {
    const { stdout } = await shell(
      box,
      `rm -f ../begun ../pipe; mkfifo ../pipe; exec 3<>../pipe
      "$@" test a:x --fast ${redirection} &
      head -c 200000 <&3 >/dev/null; kill $!; wait $!; echo $?`,
    );
    assert.equal(stdout, "143\n");
  }
});

Deno.test("TERM ends a command whose pipe is full from the start", async () => {
  using box = new Sandbox(oneLibrary);
  const { stdout } = await shell(
    box,
    `mkfifo ../pipe; exec 3<>../pipe; dd if=/dev/zero of=../pipe bs=4096 oflag=nonblock
    "$@" build --fast >&3 2>&3 &
    until [ -e .stack-work/cairn ]; do sleep 0.02; done; kill $!; wait $!; echo $?`,
  );
  assert.equal(stdout, "143\n");
});

Deno.test("a reader that pauses loses nothing, and gets it in order", async () => {
  using box = new Sandbox(oneLibrary);
  const commands = `--exec 'seq 30000' --exec 'seq 30001 60000' --exec 'seq 60001 60002'`;
  const reader = `{ read first; echo $first; sleep 1; cat; }`;
  const { stdout } = await shell(box, `"$@" build --fast ${commands} | ${reader}`);
  assert.ok(stdout === Array.from({ length: 60002 }, (_, index) => `${index + 1}\n`).join(""));
});

Deno.test("a full disk under stdout is an ordinary error, and a closed pipe is none", async () => {
  using box = new Sandbox(oneLibrary);
  for (const words of ["build --fast --json", "build --json --file-watch", "path", "--help"]) {
    const { code, stderr } = await shell(box, `"$@" ${words} >/dev/full`);
    assert.equal(code, 1, words);
    assert.match(stderr, /Cannot write to stdout: No space left on device/);
    assert.doesNotMatch(stderr, /unexpectedly/);
  }
  assert.equal((await shell(box, `"$@" build --fast --force-dirty 2>/dev/full`)).code, 1);
  const { stderr } = await shell(box, `{ "$@" build --fast --json; echo "code $?" >&2; } | true`);
  assert.match(stderr, /code 0\n$/);
});

Deno.test("of a tool that prints without measure, the beginning and the end are kept", async () => {
  const script = "echo first; head -c 60000000 /dev/zero; echo; echo last";
  const lengths = [];
  const words = [];
  const { stdout } = await run({ program: "sh", arguments: ["-c", script] }, {
    onLine: (line) => line.startsWith("\0") ? lengths.push(line.length) : line && words.push(line),
  });
  assert.deepEqual(words, ["first", "[Some of this tool's output is left out here.]", "last"]);
  assert.ok(lengths.reduce((sum, each) => sum + each) < 40e6 && stdout.length < 2e6);
});
