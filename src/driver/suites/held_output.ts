/** What a suite prints while others run beside it. Beyond a limit, it waits on the disk. */

import { sleep } from "../../platform/async/sleep.ts";
import { readText, remove, writeAtomically } from "../../platform/files/files.ts";
import { drained, type Stream } from "../../platform/process/own_output.ts";

type Piece = [text: string, stream: Stream];

const MOST_IN_MEMORY = 1 << 20;

/** Resolves when the suite that is being shown is done. */
let turn: Promise<unknown> = Promise.resolve();

export class HeldOutput implements Disposable {
  #pieces: Piece[] = [];
  #size = 0;
  #files = 0;

  /** `folder` is this one's own, and need not exist. */
  constructor(private readonly folder: string, private readonly show: (...piece: Piece) => void) {}

  readonly add = (...piece: Piece): void => {
    this.#pieces.push(piece);
    if ((this.#size += piece[0].length) < MOST_IN_MEMORY) return;
    try {
      writeAtomically(`${this.folder}/${this.#files}`, JSON.stringify(this.#pieces));
      this.#files++;
    } catch {
      // On a full disk, output that is in several pieces is better than none.
      for (const pieces of this.#take()) for (const each of pieces) this.show(...each);
    }
    [this.#pieces, this.#size] = [[], 0];
  };

  /** Shows it all, with no other suite's output in between. */
  release(signal: AbortSignal): Promise<unknown> {
    return turn = turn.catch(() => {}).then(async () => {
      for (const pieces of this.#take()) {
        for (const piece of pieces) this.show(...piece);
        await drained();
        await sleep(0);
        signal.throwIfAborted();
      }
    });
  }

  [Symbol.dispose](): void {
    remove(this.folder);
  }

  *#take(): Generator<Piece[]> {
    for (let index = 0; index < this.#files; index++) {
      yield JSON.parse(readText(`${this.folder}/${index}`) ?? "[]");
    }
    this.#files = 0;
    yield this.#pieces;
  }
}
