/** The system's watches, one to a folder, so that one folder's fate does not touch the others. */

import { isMissing } from "../../platform/error.ts";
import { join } from "../../platform/files/path.ts";
import { EventProbe } from "./event_probe.ts";

interface FolderListener {
  event(event: Deno.FsEvent): void;
  /** Events can no longer be relied on, as when the system has run out of watches. */
  failure(cause: unknown): void;
}

interface Watch {
  readonly watcher: Deno.FsWatcher;
  readonly identity: string | undefined;
  readonly ended: Promise<void>;
}

export class FolderWatches {
  readonly #watches = new Map<string, Watch>();
  /** Folders that were removed or moved. One made in their place can have the same inode. */
  readonly #dead = new Set<string>();
  readonly #piped = new Set<string>();
  readonly #listener: FolderListener;
  #probe?: EventProbe;
  #blocked = false;

  constructor(listener: FolderListener) {
    this.#listener = listener;
  }

  /** Whether a folder has no watch because it holds a named pipe, and so has to be polled. */
  get hasGaps(): boolean {
    return this.#piped.size > 0;
  }

  /** Watches exactly these folders. Tells whether any watch is new, and may have missed a change. */
  async set(folders: ReadonlySet<string>): Promise<boolean> {
    for (const folder of this.#piped) if (!folders.has(folder)) this.#piped.delete(folder);
    const stale = [...this.#watches].filter(([folder, { identity }]) =>
      !folders.has(folder) || this.#dead.has(folder) || identify(folder) !== identity
    );
    const isCurrent = stale.length === 0 && this.#watches.size === folders.size;
    if (isCurrent || !await this.check()) return false;
    for (const [folder, { watcher }] of stale) {
      this.#watches.delete(folder);
      close(watcher);
    }
    // Deno counts watches by path, and a new one gets no events until the old one has ended.
    await Promise.all(stale.map(([, { ended }]) => ended));
    const known = this.#watches.size;
    for (const folder of folders) if (!this.#watches.has(folder)) this.#open(folder);
    return this.#watches.size > known;
  }

  /** Whether events still come. If not, the listener hears of it, and no watch is touched again. */
  async check(): Promise<boolean> {
    if (this.#blocked) return false;
    try {
      this.#probe ??= new EventProbe();
      if (await this.#probe.isAlive()) return true;
      throw new Error("they have stopped, as they do when a watched folder gets a named pipe");
    } catch (cause) {
      this.#blocked = true;
      this.#listener.failure(cause);
      return false;
    }
  }

  async close(): Promise<void> {
    await this.set(new Set());
    this.#probe?.dispose({ blocked: this.#blocked });
    this.#probe = undefined;
  }

  #open(folder: string): void {
    this.#dead.delete(folder);
    this.#piped.delete(folder);
    try {
      const identity = identify(folder);
      // Deno would open the pipe at every event, and so take what is written to it, or block.
      if (hasNamedPipe(folder)) return void this.#piped.add(folder);
      const watcher = Deno.watchFs(folder, { recursive: false });
      this.#watches.set(folder, { watcher, identity, ended: this.#relay(folder, watcher) });
    } catch (cause) {
      // The safety scan covers a folder that has just gone, or that may be searched but not read.
      if (isMissing(cause) || cause instanceof Deno.errors.PermissionDenied) return;
      this.#listener.failure(cause);
    }
  }

  async #relay(folder: string, watcher: Deno.FsWatcher): Promise<void> {
    try {
      for await (const event of watcher) {
        const gone = event.kind === "remove" || event.kind === "rename";
        if (gone && event.paths.includes(folder)) this.#dead.add(folder);
        this.#listener.event(event);
      }
    } catch (cause) {
      this.#listener.failure(cause);
    }
  }
}

function identify(folder: string): string | undefined {
  try {
    const { dev, ino, birthtime } = Deno.statSync(folder);
    return `${dev}-${ino}-${birthtime?.getTime()}`;
  } catch {
    return undefined;
  }
}

function hasNamedPipe(folder: string): boolean {
  return Array.from(Deno.readDirSync(folder))
    .filter(({ isFile, isDirectory, isSymlink }) => !isFile && !isDirectory && !isSymlink)
    .some(({ name }) => Deno.lstatSync(join(folder, name)).isFifo);
}

function close(watcher: Deno.FsWatcher): void {
  try {
    watcher.close();
  } catch {
    // A watcher that failed has closed itself.
  }
}
