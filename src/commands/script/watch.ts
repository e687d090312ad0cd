/** `script --file-watch`: runs a script again whenever something that it is made from changes. */

import { Baseline } from "../../loop/watch/baseline.ts";
import { changedPaths, summarise } from "../../loop/watch/changes.ts";
import { returnTo } from "../../loop/watch/current_folder.ts";
import { Watcher } from "../../loop/watch/watcher.ts";
import { Digests } from "../../platform/files/digests.ts";
import { Inputs, type Observation, observeAgain } from "../../platform/files/inputs.ts";
import { dirname } from "../../platform/files/path.ts";
import { runInForeground } from "../../platform/process/foreground.ts";
import type { Invocation } from "../../platform/process/process.ts";
import { showPath } from "../../report/format.ts";
import type { Terminal } from "../../report/terminal.ts";

interface ScriptWatch {
  readonly file: string;
  readonly poll: boolean;
  readonly prepare: (inputs: Inputs) => Promise<Invocation | undefined>;
}

/** Ends only on a signal, since stdin is the script's. A save stops a run that is under way. */
export async function watchScript(
  { file, poll, prepare }: ScriptWatch,
  terminal: Terminal,
  signal: AbortSignal,
): Promise<void> {
  const directory = Deno.cwd();
  const digests = new Digests();
  const watcher = new Watcher(poll, (text) => terminal.print(text, "warning"));
  let followed: readonly Observation[] = [];
  try {
    while (!signal.aborted) {
      returnTo(directory);
      const earlier = followed.map((seen) => observeAgain(seen, digests));
      const inputs = new Inputs(digests);
      let invocation: Invocation | undefined;
      try {
        inputs.digest(file);
        invocation = await prepare(inputs);
      } catch (error) {
        signal.throwIfAborted();
        terminal.error(error);
        // Only a compilation that succeeds tells which files it has included or embedded.
        for (const seen of earlier) inputs.add(seen);
      }
      terminal.settle();
      followed = inputs.observations;
      const baseline = new Baseline(followed, digests);
      await watcher.follow(baseline, dirname(file));
      watcher.markDirty(baseline.compare());

      const outdated = new AbortController();
      const running = run(invocation, terminal, AbortSignal.any([signal, outdated.signal]));
      const changes = await watcher.changes(signal).finally(() => outdated.abort());
      await running;
      const names = changedPaths(changes).map((path) => showPath(path, directory));
      if (!signal.aborted) terminal.print(`Changed: ${summarise(names)}`);
    }
  } finally {
    await watcher.close();
  }
}

async function run(
  invocation: Invocation | undefined,
  terminal: Terminal,
  signal: AbortSignal,
): Promise<void> {
  try {
    const code = invocation ? await runInForeground(invocation, { signal }) : 0;
    if (code !== 0) terminal.print(`The script exited with code ${code}.`, "error");
  } catch (error) {
    if (signal.aborted) return;
    terminal.error(error);
  }
  terminal.print("Waiting for next file change.");
}
