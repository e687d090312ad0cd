/** `CAIRN_TEST_SAVES=500` makes the full run, and `CAIRN_TEST_SEED` chooses other saves. */

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { broken, isRunning, libraryFile, Loop, sound } from "../support/watching.ts";

const SAVES = Number(Deno.env.get("CAIRN_TEST_SAVES") ?? 24);
const SEED = Number(Deno.env.get("CAIRN_TEST_SEED") ?? 5);
const FILES = ["core/src/A.hs", "core/src/B.hs", "app/src/C.hs"];
/** The verdict is checked, and memory measured, after this many saves. */
const STRETCH = Math.max(8, SAVES / 25);

/** Long enough for the loop to give memory back. */
const LULL_MS = 500;

const save = fc.record({
  file: fc.constantFrom(...FILES),
  manner: fc.constantFrom("in place", "rename", "backup"),
  isSound: fc.constantFrom(true, true, true, false),
  // People's timing: in a burst, in the middle of a build, or after it.
  pause: fc.constantFrom(0, 0, 5, 40, 150, 300, 600),
});

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const statOf = (id) => Deno.readTextFileSync(`/proc/${id}/stat`).replace(/^.*\) /s, "").split(" ");
const ticksOf = (id) => Number(statOf(id)[11]) + Number(statOf(id)[12]);
const megabytesOf = (id) =>
  Number(/^VmRSS:\s*(\d+)/m.exec(Deno.readTextFileSync(`/proc/${id}/status`))[1]) / 1024;

/** Everything that runs with the sandbox's environment, whoever its parent is by now. */
function processesOf(box) {
  return [...Deno.readDirSync("/proc")].map(({ name }) => Number(name)).filter((id) => {
    try {
      return isRunning(id) && Deno.readTextFileSync(`/proc/${id}/environ`).includes(box.stackRoot);
    } catch {
      return false;
    }
  });
}

function write(box, file, text, manner) {
  if (manner === "backup") Deno.renameSync(box.path(file), box.path(`${file}~`));
  box.write({ [manner === "rename" ? `${file}.new` : file]: text });
  if (manner === "rename") Deno.renameSync(box.path(`${file}.new`), box.path(file));
  if (manner === "backup") box.write({ [`${file}~`]: null });
}

Deno.test("a long run of saves ends on the right verdict, and leaves nothing behind", async () => {
  const moduleOf = (file) => file.at(-4);
  using box = new Sandbox({
    "stack.yaml": projectFile(["core", "app"]),
    "core/core.cabal": libraryFile("core", "A B"),
    "app/app.cabal": libraryFile("app", "C", "build-depends: core"),
    ...Object.fromEntries(FILES.map((file) => [file, sound(moduleOf(file))])),
    ".gitignore": ".stack-work\n*.lock\n",
  });
  const git = async (line) => {
    const identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
    const { code, stderr } = await box.run(["git", ...identity, ...line.split(" ")]);
    assert.equal(code, 0, stderr);
  };
  for (const line of ["init -b even", "add .", "commit -m even", "switch -c odd"]) await git(line);
  box.write({ "core/core.cabal": libraryFile("core", "A B D.E"), "core/src/D/E.hs": sound("D.E") });
  for (const line of ["add .", "commit -m odd"]) await git(line);

  await using loop = new Loop(box, [
    "build",
    "--fast",
    "--file-watch",
    "--exec-restart",
    "sleep 1d",
  ]);
  await loop.succeeds();
  async function assertVerdict() {
    const { stdout } = await box.cairn("status --wait --json");
    const { status, diagnostics } = JSON.parse(stdout);
    const wrong = FILES.filter((file) => box.read(file).includes('"'));
    assert.equal(status, wrong.length > 0 ? "failure" : "success", stdout);
    assert.equal(diagnostics.length > 0, wrong.length > 0, stdout);
    for (const { file, message } of diagnostics) {
      assert.ok(message.includes(/"save \d+"/.exec(Deno.readTextFileSync(file))[0]), stdout);
    }
  }

  const memory = [];
  let switches = 0;
  const saves = await fc.sample(save, { seed: SEED, numRuns: SAVES, unbiased: true });
  for (const [index, { file, manner, isSound, pause: milliseconds }] of saves.entries()) {
    const name = moduleOf(file);
    write(box, file, isSound ? sound(name, index) : broken(name, `save ${index}`), manner);
    await pause(milliseconds);
    if (index % 50 === 12) await git(`switch --force ${switches++ % 2 ? "odd" : "even"}`);
    if ((index + 1) % STRETCH > 0) continue;
    await assertVerdict();
    await pause(LULL_MS);
    memory.push(megabytesOf(loop.pid));
  }
  for (const file of FILES) write(box, file, sound(moduleOf(file), SAVES), "rename");
  await assertVerdict();
  // A plain build would be of the static way, which the loop does not make.
  await using again = new Loop(box, "build --fast --file-watch --no-warm-check --no-reuse");
  const stderr = await again.succeeds();
  await again.stop();
  assert.doesNotMatch(stderr, /compile/, "the loop had built the last save");
  assert.doesNotMatch(loop.output, /unexpectedly|Every round rewrites/);

  if (SAVES >= 500) {
    // GHCi collects its garbage once, after five idle seconds.
    await pause(15_000);
    const ticks = () => processesOf(box).reduce((sum, id) => sum + ticksOf(id), 0);
    const before = ticks();
    await pause(20_000);
    const idle = (ticks() - before) / 20;
    const rounds = (word) => loop.output.split(word).length - 1;
    console.log(
      `${rounds("Type help")} rounds, ${rounds("Cancelled")} cancelled, idle CPU ${idle}%`,
    );
    console.log(`Megabytes: ${memory.map(Math.round).join(" ")}`);
    assert.ok(idle <= 1, `${idle}% of a core is busy`);
    // The engine's heap finds its size in the first part of the run.
    assert.ok(Math.min(...memory.slice(-5)) <= 1.05 * Math.max(...memory.slice(5, 10)));
  }
  const commandOf = (id) => Deno.readTextFileSync(`/proc/${id}/cmdline`);
  const servers = processesOf(box).filter((id) => commandOf(id).includes("sleep\x001d"));
  assert.equal(servers.length, 1);
  assert.equal(await loop.stop(), 0);
  assert.deepEqual(processesOf(box).map(commandOf), []);
});
