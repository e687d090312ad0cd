import assert from "node:assert/strict";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";

const project = {
  "app.cabal": `
    cabal-version: 2.2
    name: app
    version: 1
    executable second
      main-is: Absent.hs
      build-depends: base
      default-language: Haskell2010
    executable first
      main-is: Main.hs
      build-depends: base
      default-language: Haskell2010
  `,
  "Main.hs": `
    import System.Environment
    import System.Exit
    main = getArgs >>= print >> exitWith (ExitFailure 3)
  `,
  "sub/file": "",
};

Deno.test("exec passes on arguments, stdin and the exit code, in the project's environment", async () => {
  using box = new Sandbox(project);
  const script = 'cat; pwd; echo "${GHC_PACKAGE_PATH-unset}" "$@"; exit 7';
  const command = ["--", "sh", "-c", script, "sh", "a b"];
  const databases = (await box.succeeds("path --ghc-package-path")).stdout.trim();
  const plain = await box.cairn(["exec", ...command], { input: "in\n" });
  assert.deepEqual([plain.code, plain.stdout], [7, `in\n${box.project}\n${databases} a b\n`]);
  const flags = ["--cwd=sub", "--no-ghc-package-path", "--rts-options=-N -s"];
  const { stdout } = await box.cairn(["exec", ...flags, ...command]);
  assert.equal(stdout, `${box.path("sub")}\nunset a b +RTS -N -s -RTS\n`);
  assert.match((await box.fails("exec no-such-program")).stderr, /Cannot run `no-such-program`/);
});

Deno.test("TERM ends the program, and Cairn exits with 128 plus the signal", async () => {
  using box = new Sandbox(project);
  const child = box.start([...cairnCommand, "exec", "--", "sh", "-c", "echo $$; exec sleep 600"]);
  const reader = child.stdout.getReader();
  const program = Number(new TextDecoder().decode((await reader.read()).value));
  child.kill("SIGTERM");
  assert.equal((await child.status).code, 143);
  assert.throws(() => Deno.kill(program, 0), Deno.errors.NotFound);
  await reader.cancel();
  assert.equal(await new Response(child.stderr).text(), "");
});

Deno.test("run builds only the executable that is named, or else the first by name", async () => {
  using box = new Sandbox(project);
  const named = await box.cairn("run first --fast -- -x");
  assert.deepEqual([named.code, named.stdout], [3, '["-x"]\n'], named.stderr);
  assert.equal((await box.cairn("run other --fast")).stdout, '["other"]\n');
  assert.match((await box.fails("run second")).stderr, /Absent\.hs/);
  assert.match((await box.fails("run --skip first")).stderr, /Cannot run `first`[^]*`--skip`/);
});

Deno.test("a hang-up ends Cairn, except under nohup", async () => {
  using box = new Sandbox(project);
  const script = "kill -HUP $PPID; kill -TERM $PPID; exec sleep 600";
  const command = [...cairnCommand, "exec", "--", "sh", "-c", script];
  assert.equal((await box.run(["nohup", ...command])).code, 143);
  const hangUp = [...cairnCommand, "exec", "--", "sh", "-c", "kill -HUP $PPID; exec sleep 600"];
  assert.equal((await box.run(["env", "--default-signal=HUP", ...hangUp])).code, 129);
});
