/** Turns INT, TERM and HUP into one `AbortSignal`, so that work ends in order. */

import { readText } from "../platform/files/files.ts";
import { noteInterrupt } from "../platform/process/foreground.ts";
import { outputFailure, stopWaitingForReaders } from "../platform/process/own_output.ts";

const NUMBERS = { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 } as const;

export class Signals {
  readonly #controller = new AbortController();
  readonly signal: AbortSignal = this.#controller.signal;
  /** 128 plus the number of the first signal, once there has been one. */
  exitCode?: number;
  /** Says whether an INT is none of Cairn's business just now. */
  ignoresInterrupt: () => boolean = () => false;
  /** Hears of each signal that counts, the first and those after it. */
  onSignal: (name: keyof typeof NUMBERS) => void = () => {};

  listen(): void {
    // Deno takes over HUP with the first listener of any kind, so this must be asked before.
    const outlivesTerminal = ignoresHangUp();
    outputFailure.addEventListener("abort", () => this.abort());
    this.#listenTo("SIGINT");
    if (Deno.build.os === "windows") return;
    this.#listenTo("SIGTERM");
    if (outlivesTerminal) Deno.addSignalListener("SIGHUP", () => {});
    else this.#listenTo("SIGHUP");
  }

  /** Ends the work in order, as a signal would. */
  abort(): void {
    this.#controller.abort();
  }

  #listenTo(name: keyof typeof NUMBERS): void {
    Deno.addSignalListener(name, () => {
      if (name === "SIGINT" && this.ignoresInterrupt()) return;
      if (name === "SIGINT") noteInterrupt();
      this.exitCode ??= 128 + NUMBERS[name];
      stopWaitingForReaders();
      this.onSignal(name);
      this.abort();
    });
  }
}

/** Whether Cairn runs under `nohup`. Only Linux shows what a process was told to ignore. */
function ignoresHangUp(): boolean {
  return Deno.build.os === "linux" &&
    /^SigIgn:.*[13579bdf]$/m.test(readText("/proc/self/status") ?? "");
}
