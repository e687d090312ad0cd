/** Locks between processes. The system releases them when their holder dies, however it dies. */

import { sleep } from "../async/sleep.ts";
import { CairnError, describeCause } from "../error.ts";
import { guardTools, MARK } from "../process/orphans.ts";
import { exists, makeDirectory } from "./files.ts";
import { dirname } from "./path.ts";

export interface LockOptions {
  /** A shared lock excludes only exclusive ones. */
  readonly shared?: boolean;
  /** Called once, if the lock is held by someone else. */
  readonly onWait?: () => void;
  readonly signal?: AbortSignal;
}

const RETRY_MS = 25;

/** Waits for the lock, and for the end of any tools of a holder that was killed. */
export async function lock(path: string, options: LockOptions = {}): Promise<Disposable> {
  let held = tryLock(path, options.shared);
  if (!held) options.onWait?.();
  // A blocking `flock` could not be cancelled, and would keep the process from exiting.
  while (!held) {
    await sleep(RETRY_MS);
    options.signal?.throwIfAborted();
    held = tryLock(path, options.shared);
  }
  return options.shared ? held : await takeOver(held);
}

/** The file has the mark of its holder's tools, until the holder lets go in order. */
async function takeOver(file: Deno.FsFile): Promise<Disposable> {
  const bytes = new Uint8Array(128);
  const [inode, mark] = new TextDecoder().decode(bytes.subarray(0, file.readSync(bytes) ?? 0))
    .split(" ");
  // A copy of the file, made with its project, names a holder that may well be alive.
  const own = `${file.statSync().ino}`;
  if (inode === own && mark?.startsWith("cairn-") && mark !== MARK) {
    await (await import("../process/process_tree.ts")).killMarked(mark);
  }
  const note = (text: string) => {
    try {
      file.truncateSync();
      file.seekSync(0, Deno.SeekMode.Start);
      file.writeSync(new TextEncoder().encode(text));
    } catch {
      // A full disk is for the work under the lock to report.
    }
  };
  note(`${own} ${MARK}`);
  const held = new DisposableStack();
  held.use(file);
  held.defer(() => note(""));
  held.use(guardTools());
  return held;
}

export function tryLock(path: string, shared = false): Deno.FsFile | undefined {
  makeDirectory(dirname(path));
  try {
    const file = Deno.openSync(path, { create: true, read: true, write: true });
    // A holder may remove the file, and a lock on a removed file would exclude nobody.
    if (file.tryLockSync(!shared) && file.statSync().nlink !== 0) return file;
    file.close();
    return undefined;
  } catch (cause) {
    // The holder has just removed the folder as well.
    if (!exists(dirname(path))) return undefined;
    throw new CairnError("C-1006", `Cannot lock \`${path}\`: ${describeCause(cause)}`, { cause });
  }
}
