import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Hackage } from "../support/hackage.ts";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";
import { assertWhole, dependentProject, scaled, seed, userFiles, wordModule } from "./support.ts";

/** What a build requests, prints or writes, in the order in which it gets there. */
const MOMENTS = [
  /^GET \/lts/,
  /^wrote .*app\.cabal/,
  /^GET \/package/,
  /^wrote .*stack\.yaml\.lock/,
  /Compiling Acme/,
  /acme:lib: archive/,
  /^wrote .*\/store\/./,
  /^wrote .*Word\.hi/,
  /Compiling Main/,
  /app:exe:app: link/,
  /^wrote .*\/install\/.*\/bin/,
  /^wrote .*\/installed\//,
];

const INSTALL = ["install", "--fast", "--local-bin-path", "../installed"];

function killGroup(pid) {
  try {
    Deno.kill(-pid, "SIGKILL");
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

/** Without `withTools`, the compiler lives on beside the next build. Says whether it killed. */
async function killAt(box, hackage, moment, withTools, cleanup) {
  const watcher = Deno.watchFs(box.base);
  const child = box.start([...cairnCommand, ...INSTALL], { detached: true, stdout: "null" });
  cleanup.defer(() => killGroup(child.pid));
  let isRunning = true;
  const hear = (event) => {
    if (!isRunning || !moment.test(event)) return;
    isRunning = false;
    if (withTools) killGroup(child.pid);
    else child.kill("SIGKILL");
  };
  hackage.intercept = ({ method, url }) => hear(`${method} ${new URL(url).pathname}`);
  const writes = (async () => {
    for await (const { kind, paths } of watcher) if (kind !== "access") hear(`wrote ${paths[0]}`);
  })();
  const ended = child.status.finally(() => isRunning = false);
  let stderr = "";
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) hear(stderr += text);
  const { signal, code } = await ended;
  watcher.close();
  await writes;
  if (!signal) assert.equal(code, 0, `seed ${seed}, on the way to ${moment}:\n${stderr}`);
  return signal !== null;
}

const plan = fc.array(
  fc.record({ isUsed: fc.constantFrom(true, true, false), all: fc.boolean() }),
  {
    minLength: MOMENTS.length,
    maxLength: MOMENTS.length,
  },
);

Deno.test("a build that is killed while it downloads, compiles or installs is finished by the next", async () => {
  for (const choices of await fc.sample(plan, { seed, numRuns: scaled(1), unbiased: true })) {
    await using hackage = new Hackage();
    using box = new Sandbox({ ...dependentProject(hackage), "../installed/other": "" });
    using cleanup = new DisposableStack();
    const seen = [];
    let [kills, word] = [0, "first"];
    for (const [index, { isUsed, all }] of choices.entries()) {
      if (!isUsed) continue;
      if (await killAt(box, hackage, MOMENTS[index], all, cleanup)) kills++;
      seen.push(userFiles(box));
      // Whatever the killed build left of this module is now out of date.
      word = `word${index}`;
      box.write({ "src/Word.hs": wordModule(word) });
    }
    assert.ok(kills > 0);
    await box.succeeds(INSTALL);
    assert.equal((await box.run([box.path("../installed/app")])).stdout, `acme-1.0 ${word}\n`);
    assertWhole(box, seen);
  }
});
