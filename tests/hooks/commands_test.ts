import assert from "node:assert/strict";
import { Sandbox } from "../support/sandbox.ts";
import { broken, libraryFile, sound } from "../support/watching.ts";

const project = { "a.cabal": libraryFile("a", "A", "ghc-options: -Wall"), "src/A.hs": sound("A") };
const saying = (word) => `#!/bin/sh\necho ${word} $HOOK_FW_STATUS\n`;
const lines = (text) => text.trimEnd().split("\n");

/** The environment that a command gets. */
async function variablesOf(box, options) {
  const { stdout } = await box.cairn(["build", "--exec-always", "env -0"], options);
  return Object.fromEntries(stdout.split("\0").map((entry) => entry.split(/=(.*)/s, 2)));
}

Deno.test("commands and post-build hooks run in order, as the verdict says", async () => {
  using box = new Sandbox(project);
  await box.succeeds("build");
  const { stdout: written } = await box.run(["find", ".stack-work", "-name", "hooks"]);
  assert.equal(written, "", "a build without hooks writes nothing for them");

  box.write({
    "stack.yaml": `${box.read("stack.yaml")}file-watch-hook: watch-hook\n`,
    "watch-hook": saying("only when watching"),
    "stack-hooks/post-build/20-second": saying("second"),
    "stack-hooks/post-build/10-first": `${saying("first")}exit 3\n`,
    "stack-hooks/post-build/10-first~": saying("backup"),
    "stack-hooks/post-build/README": "Not a program.",
    "stack-hooks/post-build/helpers/inner": saying("inner"),
  });
  const args = (...more) => [
    ...["build", "--exec-always", "echo always", "--on-fail", "echo failed", ...more],
    ...["--exec", `printf [%s]\\n "two words" $HOME;`, "--exec", "echo later"],
  ];
  const good = await box.succeeds(args());
  assert.deepEqual(
    lines(good.stdout),
    ["[two words]", "[$HOME;]", "later", "always", "first success", "second success"],
  );
  assert.match(good.stderr, /warning: .*10-first` exited with code 3/);
  assert.doesNotMatch(good.stderr, /README|Success!/);
  assert.doesNotMatch((await box.succeeds(args("--dry-run"))).stdout, /always|first/);

  const afterFailure = ["failed", "always", "first failure", "second failure"];
  for (
    const [command, message] of [
      [`sh -c "exit 7"`, /error: The `--exec` command .* exited with code 7/],
      ["no-such-program", /`no-such-program` is not on the PATH/],
      ["./a.cabal", /cannot run: it has no execute bit/],
    ]
  ) {
    const { code, stdout, stderr } = await box.fails(args("--exec", command));
    assert.deepEqual([code, lines(stdout)], [1, afterFailure]);
    assert.match(stderr, message);
  }

  box.write({ "src/A.hs": broken("A", "text") });
  const bad = await box.fails(args("--on-fail", "false"));
  assert.deepEqual([bad.code, lines(bad.stdout)], [1, afterFailure]);

  box.write({ "stack.yaml": "packages: [" });
  assert.deepEqual(lines((await box.fails(args(), { cwd: "src" })).stdout), afterFailure);
});

Deno.test("commands get the verdict, the project's environment and the two files", async () => {
  using box = new Sandbox({ ...project, "src/A.hs": "module A where\nunsigned = ()\n" });
  const good = await variablesOf(box, { env: { HOOK_FW_RESULT: "inherited" } });
  assert.deepEqual(
    ["RESULT", "STATUS", "ERROR_COUNT", "WARNING_COUNT"].map((name) => good[`HOOK_FW_${name}`]),
    ["", "success", "0", "1"],
  );
  assert.match(good.HOOK_FW_DURATION_MS, /^[1-9]\d*$/);
  assert.match(good.GHC_PACKAGE_PATH, /\.stack-work/);
  assert.match(Deno.readTextFileSync(good.HOOK_FW_ERRORS_FILE), /A\.hs:2:1: warning/);
  assert.match(Deno.readTextFileSync(good.HOOK_FW_LOG_FILE), /Compiling A[^]*warning/);

  const text = "$(touch made) `touch made` λ😀";
  const many = Array.from({ length: 200 }, (_, n) => `v${n} :: Int\nv${n} = "${text}"\n`);
  box.write({ "src/A.hs": `module A where\n${many.join("")}` });
  const bad = await variablesOf(box);
  assert.deepEqual([bad.HOOK_FW_STATUS, bad.HOOK_FW_ERROR_COUNT], ["failure", "200"]);
  assert.equal(bad.HOOK_FW_RESULT.length, 32_000);
  assert.ok(
    bad.HOOK_FW_RESULT.startsWith("src/A.hs:3:6: error") && bad.HOOK_FW_RESULT.includes(text),
  );
  assert.equal(bad.GHC_PACKAGE_PATH, good.GHC_PACKAGE_PATH);
  assert.ok(!box.exists("made"));
  const starts = lines(Deno.readTextFileSync(bad.HOOK_FW_ERRORS_FILE))
    .filter((line) => line.startsWith(`${box.path("src/A.hs")}:`));
  assert.equal(starts.length, 200);
  assert.match(Deno.readTextFileSync(bad.HOOK_FW_LOG_FILE), /v199[^]*\nerror: /);
  assert.notEqual(bad.HOOK_FW_LOG_FILE, good.HOOK_FW_LOG_FILE, "two runs share no file");

  const finished = good.HOOK_FW_LOG_FILE.replace(/\/[^/]*$/, "");
  Deno.utimeSync(finished, 0, 0);
  // What cannot be tidied away takes nothing from the hooks.
  Deno.symlinkSync("0-cycle", finished.replace(/[^/]*$/, "0-cycle"));
  box.write({ "stack.yaml": "packages: [" });
  const unloaded = await variablesOf(box);
  assert.equal(unloaded.HOOK_FW_ERROR_COUNT, "1");
  assert.ok(
    Deno.readTextFileSync(unloaded.HOOK_FW_ERRORS_FILE).startsWith(box.path("stack.yaml:")),
  );
  assert.throws(() => Deno.statSync(finished), Deno.errors.NotFound);
});
