/**
 * Tells whether Deno's file event thread still runs.
 *
 * That thread opens the path of every event, so a named pipe in a watched folder blocks it, perhaps
 * for good. Opening or closing any watch then blocks the whole process, Ctrl-C included.
 */

import { makeTemporaryDirectory, remove } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { Wakeup } from "./wakeup.ts";

/** Many short waits, so that a busy moment of this process does not pass for a dead thread. */
const WAIT_MS = 50;

/**
 * How to cause an event, and how many waits it may take. Only inotify is sure to report a change to the
 * watched folder itself, and FSEvents comes through a daemon. On Windows no folder holds a named pipe.
 */
export function probeFor(os: string): { touches: "folder" | "file"; waits: number } | undefined {
  if (os === "windows") return undefined;
  return os === "linux" ? { touches: "folder", waits: 40 } : { touches: "file", waits: 200 };
}

export class EventProbe {
  readonly #folder = makeTemporaryDirectory("watch");
  readonly #watcher = Deno.watchFs(this.#folder, { recursive: false });
  readonly #wakeup = new Wakeup();
  #events = 0;

  constructor() {
    // An error ends the events, which `isAlive` then reports.
    this.#listen().catch(() => {});
  }

  /** Events come in order, so by then those that came before have been dealt with. */
  async isAlive(): Promise<boolean> {
    const probe = probeFor(Deno.build.os);
    if (!probe) return true;
    const before = this.#events;
    if (probe.touches === "folder") Deno.utimeSync(this.#folder, new Date(), new Date());
    else Deno.writeTextFileSync(join(this.#folder, "probe"), `${before}`);
    for (let count = 0; count < probe.waits && this.#events === before; count++) {
      await this.#wakeup.wait(WAIT_MS);
    }
    return this.#events > before;
  }

  /** With a blocked thread the watch has to stay open. */
  dispose({ blocked }: { blocked: boolean }): void {
    if (!blocked) this.#watcher.close();
    remove(this.#folder);
  }

  async #listen(): Promise<void> {
    for await (const _ of this.#watcher) {
      this.#events++;
      this.#wakeup.notify();
    }
  }
}
