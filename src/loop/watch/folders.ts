/** The system's watches. None is recursive, since a build writes below the project's folder. */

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
  readonly ended: Promise<void>;
}

export class FolderWatches {
  readonly #watches: Watch[] = [];
  /** Of the folders that are watched. */
  readonly #identities = new Map<string, string | undefined>();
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

  /** Watches exactly these folders. Tells whether a change to any of them may have been missed. */
  async set(folders: ReadonlySet<string>): Promise<boolean> {
    for (const folder of this.#piped) if (!folders.has(folder)) this.#piped.delete(folder);
    const isStale = this.#identities.entries().some(([folder, identity]) =>
      !folders.has(folder) || this.#dead.has(folder) || identify(folder) !== identity
    );
    const isCurrent = !isStale && this.#identities.size === folders.size;
    if (isCurrent || !await this.check()) return false;
    if (isStale) {
      this.#identities.clear();
      // Deno counts watches by path, and a new one gets no events until the old one has ended.
      await end(this.#watches.splice(0));
    }
    const known = this.#identities.size;
    for (const folder of folders) if (!this.#identities.has(folder)) this.#open(folder);
    if (this.#identities.size === known) return false;
    await this.#merge();
    return true;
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
      this.#watches.push(this.#watch(folder));
      this.#identities.set(folder, identity);
    } catch (cause) {
      // The safety scan covers a folder that has just gone, or that may be searched but not read.
      if (isMissing(cause) || cause instanceof Deno.errors.PermissionDenied) return;
      this.#listener.failure(cause);
    }
  }

  /**
   * For each event, Deno resolves the paths of every watcher until it finds one that is above the
   * event's. With one watcher that starts at the top, a save costs the same in a project of any size.
   * The folders are first opened apart, so that one folder's fate does not touch the others.
   */
  async #merge(): Promise<void> {
    if (this.#watches.length < 2) return;
    try {
      const merged = this.#watch([...this.#identities.keys()].sort());
      await end(this.#watches.splice(0, Infinity, merged));
    } catch {
      // A folder has just gone. The watches work apart too.
    }
  }

  #watch(folders: string | string[]): Watch {
    const watcher = Deno.watchFs(folders, { recursive: false });
    return { watcher, ended: this.#relay(watcher) };
  }

  async #relay(watcher: Deno.FsWatcher): Promise<void> {
    try {
      for await (const event of watcher) {
        const gone = event.kind === "remove" || event.kind === "rename" ? event.paths : [];
        for (const path of gone) if (this.#identities.has(path)) this.#dead.add(path);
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

async function end(watches: readonly Watch[]): Promise<void> {
  for (const { watcher } of watches) {
    try {
      watcher.close();
    } catch {
      // A watcher that failed has closed itself.
    }
  }
  await Promise.all(watches.map(({ ended }) => ended));
}
