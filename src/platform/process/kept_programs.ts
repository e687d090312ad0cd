/**
 * Makes sure that the programs which start after a build are the ones that it made.
 *
 * They run outside the project's lock, so that they hold up no build and may call Cairn. A build
 * never writes into a program, it puts a new file in its place. So the old one is held open, and is
 * run from a copy if it has been replaced.
 */

import { isMissing } from "../error.ts";
import { remove, replaceFile, stat } from "../files/files.ts";
import { tryLock } from "../files/lock.ts";
import { basename, delimiter, dirname, join, resolve } from "../files/path.ts";
import type { Invocation } from "./process.ts";

const kept = new Map<string, Deno.FsFile>();
const copied = new Set<string>();
let lockFile = "";

/** `lock` is held by whatever replaces these programs. */
export function keepPrograms(paths: readonly string[], lock: string): void {
  // There, a file that is open cannot always be replaced.
  if (Deno.build.os === "windows") return;
  lockFile = lock;
  for (const path of paths) {
    kept.get(path)?.close();
    kept.delete(path);
    copied.delete(path);
    try {
      kept.set(path, Deno.openSync(path));
    } catch (error) {
      if (!isMissing(error)) throw error;
    }
  }
}

export function releasePrograms(): void {
  for (const file of kept.values()) file.close();
  for (const path of copied) remove(dirname(copyOf(path)));
  kept.clear();
  copied.clear();
}

/** Where the program that the build left at `path` is now. */
export function keptProgram(path: string, mayBeReplacedSoon = false): string {
  const file = kept.get(path);
  if (!file || (!mayBeReplacedSoon && file.statSync().ino === stat(path)?.ino)) return path;
  if (!copied.has(path) || !stat(copyOf(path))) {
    addEventListener("unload", releasePrograms);
    copied.add(path);
    replaceFile(copyOf(path), (temporary) => copy(file, temporary));
  }
  return copyOf(path);
}

/** Calls `start`, which must start the program before it returns. Its `PATH` has the copies too. */
export function startKept<T>(invocation: Invocation, start: (invocation: Invocation) => T): T {
  const { program, variables, directory = "." } = invocation;
  const namesakes = [...kept.keys()].filter((path) => basename(path) === basename(program));
  using lock = namesakes.length > 0 ? tryLock(lockFile, true) : undefined;
  const locate = (path: string) => keptProgram(path, !lock && namesakes.includes(path));
  const PATH = variables?.PATH?.split(delimiter).flatMap((folder) => {
    const copies = [...kept.keys()].filter((path) => dirname(path) === folder).map(locate);
    return [...new Set(copies.map(dirname).filter((each) => each !== folder)), folder];
  }).join(delimiter);
  const path = namesakes.find((each) =>
    program.includes("/") && each === resolve(directory, program)
  );
  return start({
    ...invocation,
    program: path ? locate(path) : program,
    variables: PATH === undefined ? variables : { ...variables, PATH },
  });
}

/** It has the same name and depth, since a program may find its libraries from its own place. */
function copyOf(path: string): string {
  return join(`${dirname(path)}.kept-${Deno.pid}`, basename(path));
}

function copy(file: Deno.FsFile, to: string): void {
  const block = new Uint8Array(1 << 20);
  Deno.writeFileSync(to, block.subarray(0, 0), { mode: 0o755 });
  file.seekSync(0, Deno.SeekMode.Start);
  for (let count; (count = file.readSync(block)) !== null;) {
    Deno.writeFileSync(to, block.subarray(0, count), { append: true });
  }
}
