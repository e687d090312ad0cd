/** One build's use of the team cache. Its first failure is a warning, and none fails the build. */

import { Slots } from "../../platform/async/slots.ts";
import { describeCause } from "../../platform/error.ts";
import type { Context } from "../../project/context.ts";
import { RemoteFiles } from "./remote_files.ts";
import { BadEntry, CacheFailure, openServer, type Server } from "./server.ts";

export type Direction = "read" | "write";

/** Each holds a whole entry in memory. */
const [DOWNLOADS, UPLOADS] = [6, 2];

export class Connection {
  /** Whether the next build should try again, even if it has nothing to compile. */
  hadTrouble = false;
  readonly #server: Server;
  readonly #slots = { read: new Slots(DOWNLOADS), write: new Slots(UPLOADS) };
  readonly #stops = { read: new AbortController(), write: new AbortController() };
  readonly #signals: Record<Direction, AbortSignal>;

  constructor(private readonly context: Context, readonly url: string) {
    this.#server = openServer(url, 1000 * context.configuration.get("cairn.cache.timeout"));
    const read = AbortSignal.any([context.signal, this.#stops.read.signal]);
    // A cache that cannot be read is not written to, but one may well refuse writes alone.
    this.#signals = { read, write: AbortSignal.any([read, this.#stops.write.signal]) };
  }

  can(direction: Direction): boolean {
    return !this.#signals[direction].aborted;
  }

  /** Gives nothing after a failure, once this direction has been given up, or after `cancel`. */
  async attempt<T>(
    direction: Direction,
    subject: string,
    work: (files: RemoteFiles) => Promise<T>,
    cancel?: AbortSignal,
  ): Promise<T | undefined> {
    const signal = AbortSignal.any([this.#signals[direction], ...cancel ? [cancel] : []]);
    try {
      return await this.#slots[direction].use(async () =>
        signal.aborted ? undefined : await work(new RemoteFiles(this.#server, signal))
      );
    } catch (error) {
      if (!signal.aborted) this.fail(direction, error, subject);
      return undefined;
    }
  }

  fail(direction: Direction, error: unknown, subject?: string): void {
    const isGeneral = error instanceof CacheFailure && !(error instanceof BadEntry);
    if (isGeneral) this.#stops[direction].abort();
    const what = isGeneral ? "" : `\`${subject}\` `;
    const where = `${direction === "read" ? "from" : "to"} the cache \`${this.url}\``;
    const cause = describeCause(error);
    this.context.emit({
      kind: "message",
      level: this.hadTrouble ? "explain" : "warning",
      text: `Cannot ${direction} ${what}${where}: ${cause}. The build goes on without it.`,
      hint: error instanceof CacheFailure ? error.hint : undefined,
    });
    this.hadTrouble = true;
  }
}
