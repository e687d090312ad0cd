import assert from "node:assert/strict";
import { join } from "node:path";
import { projectFile } from "../support/packages.ts";
import { cairnCommand, ghcVersion, repository, Sandbox } from "../support/sandbox.ts";
import { broken, Gate, libraryFile, Loop, sound } from "../support/watching.ts";

/** Both packages have a `src/A.hs`, so a path that starts at a package would be ambiguous. */
const project = {
  "stack.yaml": projectFile(["one", "two"]),
  "one/one.cabal": libraryFile("one", "A", "ghc-options: -Wall"),
  "one/src/A.hs": "module A where\nunsigned = ()\n",
  "two/two.cabal": libraryFile("two", "A", "build-depends: one", "ghc-options: -ferror-spans"),
  "two/src/A.hs": sound("A"),
};

/** Where real Vim, set up as the manual says and started in `one`, lands for each entry. */
async function jumpsOfVim(box, errorsFile) {
  const manual = Deno.readTextFileSync(join(repository, "docs/editors.md"));
  box.write({ "../vimrc": /```vim\n([^]*?)```/.exec(manual)[1], "../jumps": null });
  const note = `call writefile([expand('%:p').':'.line('.').':'.col('.')], '../../jumps', 'a')`;
  const script = [`cfile ${box.path(errorsFile)}`, `cdo ${note}`, "qall!"];
  const { code, stderr } = await box.run(
    ["vim", "-Nes", "-n", "-i", "NONE", "-u", "../../vimrc", ...script.flatMap((c) => ["-c", c])],
    { cwd: "one" },
  );
  assert.equal(code, 0, stderr);
  return box.read("../jumps").replaceAll(`${box.project}/`, "").trim().split("\n");
}

Deno.test("the errors file leads Vim to each place, and is written before the hooks", async () => {
  using box = new Sandbox(project);
  const flags = ["--errors-file", "out/ghcid.txt", "--exec-always", "cp out/ghcid.txt ../seen"];
  await using loop = new Loop(box, ["build", "--file-watch", "--no-warm-check", ...flags]);
  await loop.succeeds();
  const { ino } = Deno.statSync(box.path("out/ghcid.txt"));
  assert.match(box.read("../seen"), /^\/.*\/one\/src\/A\.hs:2:1: warning:/);

  box.write({ "two/src/A.hs": `${broken("A", "text")}other :: Int\nother = [\n  ]\n` });
  assert.match(
    await loop.round(),
    /^Failed: 2 errors, 1 warning \([\d.]+ s, at \d\d:\d\d:\d\d\)$/m,
  );
  assert.deepEqual(
    await jumpsOfVim(box, "../seen"),
    ["two/src/A.hs:3:9", "two/src/A.hs:5:9", "one/src/A.hs:2:1"],
  );

  box.write({ "stack.yaml": projectFile(["one", "two"], "jobs: many\n") });
  await loop.fails(/jobs/);
  assert.deepEqual(await jumpsOfVim(box, "../seen"), ["stack.yaml:3:7"]);

  box.write({ ...project, "one/src/A.hs": sound("A") });
  await loop.reaches("Success!");
  assert.match(box.read("../seen"), /^All good \(2 modules, at \d\d:\d\d:\d\d\)\n$/);
  await loop.stop();
  assert.equal(box.read("out/ghcid.txt"), "Ghcid has stopped.\n");
  assert.equal(Deno.statSync(box.path("out/ghcid.txt")).ino, ino);
});

Deno.test("without watching, stdout is only events, and a link error gets a place", async () => {
  using box = new Sandbox({
    "a.cabal": libraryFile("a", "A") +
      "executable a\n  main-is: Main.hs\n  build-depends: base\n  ghc-options: -optl-lnowhere\n",
    "src/A.hs": broken("A", "text"),
    "Main.hs": "main = pure ()\n",
  });
  const flags = [
    "--json",
    "--errors-file",
    "errors",
    "--on-fail",
    `sh -c "cat $HOOK_FW_JSON_FILE"`,
  ];
  const { code, stdout } = await box.fails(["build", "a:lib", ...flags]);
  const events = stdout.trimEnd().split("\n").map((line) => JSON.parse(line));
  const { event, ...verdict } = events.at(-1);
  assert.deepEqual([code, events[0].event, event], [1, "round-started", "round-finished"]);
  assert.deepEqual(JSON.parse(events.at(-2).text), verdict);
  assert.deepEqual([verdict.status, verdict.errorCount], ["failure", 1]);
  const [{ message, rendered, ...place }] = verdict.diagnostics;
  assert.deepEqual(place, {
    severity: "error",
    file: box.path("src/A.hs"),
    span: { line: 3, column: 9, endLine: 3, endColumn: 14 },
    code: /^9\.[024]\./.test(ghcVersion) ? null : "GHC-83865",
  });
  assert.match(message, /^• Couldn't match[^|]*$/);
  assert.equal(box.read("errors"), `${rendered}\n`);

  const manual = Deno.readTextFileSync(join(repository, "docs/editors.md"));
  for (const name of events.flatMap((each) => [each.event, ...Object.keys(each)])) {
    assert.ok(manual.includes(`\`${name}\``), `\`${name}\` is not documented`);
  }

  box.write({ "src/A.hs": sound("A") });
  await box.fails("build --fast a:exe:a --errors-file errors");
  assert.ok(box.read("errors").startsWith(`${box.path("stack.yaml")}:1:1: error:\n    `));
  assert.match(box.read("errors"), /^ {4}.*nowhere/m);
});

Deno.test("status judges the files as they are now, and knows a killed loop", async () => {
  using box = new Sandbox({ "a.cabal": libraryFile("a", "A"), "src/A.hs": broken("A", "first") });
  const status = async (...flags) => {
    const { code, stdout } = await box.cairn(["status", "--json", ...flags], { cwd: "src" });
    return { code, ...JSON.parse(stdout) };
  };
  const gate = new Gate(box);
  box.write({ "../ask": `#!/bin/sh\n${cairnCommand.join(" ")} status --wait\n${gate.script}\n` });
  await using loop = new Loop(box, "build --file-watch --no-warm-check --exec ../ask");
  await loop.round();
  const plain = await box.fails("status");
  assert.match(plain.stdout, /^Failed: 1 error .*\nsrc\/A\.hs:3:9: error[^]*first/);
  assert.equal(plain.code, 1);

  // A loop that is stopped cannot have noticed the save.
  Deno.kill(loop.pid, "SIGSTOP");
  box.write({ "src/A.hs": sound("A") });
  const stale = await status().finally(() => (gate.shut(), Deno.kill(loop.pid, "SIGCONT")));
  assert.deepEqual(
    stale,
    { code: 2, status: "building", changed: [box.path("src/A.hs")], pid: loop.pid },
  );
  const waiting = status("--wait");
  await gate.hold(() => loop.until("Building\n"));
  const { code, status: word, changed } = await waiting;
  assert.deepEqual([code, word, changed], [0, "success", [box.path("src/A.hs")]]);

  await loop.stop("SIGKILL");
  assert.deepEqual(await status("--wait"), { code: 3, status: "stopped" });
});
