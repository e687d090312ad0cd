/**
 * Tells whether Deno's file event thread still runs.
 *
 * That thread opens the path of every event, so a named pipe in a watched folder blocks it, perhaps
 * for good. Opening or closing any watch then blocks the whole process, Ctrl-C included.
 */

import { makeTemporaryDirectory, remove } from "../../platform/files/files.ts";
import { Alarm } from "./alarm.ts";

/** Many short waits, so that a busy moment of this process does not pass for a dead thread. */
const WAIT = { times: 40, milliseconds: 50 };

export class Pulse {
  readonly #folder = makeTemporaryDirectory("watch");
  readonly #watcher = Deno.watchFs(this.#folder, { recursive: false });
  readonly #alarm = new Alarm();
  #beats = 0;

  constructor() {
    // An error ends the beats, which `isAlive` then reports.
    this.#listen().catch(() => {});
  }

  /** Events come in order, so by then those that came before have been dealt with. */
  async isAlive(): Promise<boolean> {
    const before = this.#beats;
    Deno.utimeSync(this.#folder, new Date(), new Date());
    for (let count = 0; count < WAIT.times && this.#beats === before; count++) {
      await this.#alarm.wait(WAIT.milliseconds);
    }
    return this.#beats > before;
  }

  /** With a blocked thread the watch has to stay open. */
  dispose({ blocked }: { blocked: boolean }): void {
    if (!blocked) this.#watcher.close();
    remove(this.#folder);
  }

  async #listen(): Promise<void> {
    for await (const _ of this.#watcher) {
      this.#beats++;
      this.#alarm.ring();
    }
  }
}
