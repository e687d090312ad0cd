/** Locks between processes. The system releases them when their holder dies, however it dies. */

import { sleep } from "../async/sleep.ts";
import { CairnError, describeCause } from "../error.ts";
import { makeDirectory } from "./files.ts";
import { dirname } from "./path.ts";

export interface LockOptions {
  /** A shared lock excludes only exclusive ones. */
  readonly shared?: boolean;
  /** Called once, if the lock is held by someone else. */
  readonly onWait?: () => void;
  readonly signal?: AbortSignal;
}

const RETRY_MS = 25;

/** Waits for the lock; disposing of the result releases it. */
export async function lock(path: string, options: LockOptions = {}): Promise<Disposable> {
  let held = tryLock(path, options.shared);
  if (!held) options.onWait?.();
  // A blocking `flock` could not be cancelled, and would keep the process from exiting.
  while (!held) {
    await sleep(RETRY_MS);
    options.signal?.throwIfAborted();
    held = tryLock(path, options.shared);
  }
  return held;
}

export function tryLock(path: string, shared = false): Disposable | undefined {
  makeDirectory(dirname(path));
  try {
    const file = Deno.openSync(path, { create: true, read: true, write: true });
    if (file.tryLockSync(!shared)) return file;
    file.close();
    return undefined;
  } catch (cause) {
    throw new CairnError("C-1006", `Cannot lock \`${path}\`: ${describeCause(cause)}`, { cause });
  }
}
