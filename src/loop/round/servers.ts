/** The programs that a watch loop keeps running: `--exec-restart`, and the program of `run`. */

import type { Invocation } from "../../platform/process/process.ts";
import { Server } from "../../platform/process/server.ts";
import type { Emit } from "../../report/events.ts";
import type { RoundEvent } from "../../report/json.ts";
import type { RoundOptions } from "./options.ts";
import { nameProgram } from "./output.ts";

export class Servers {
  readonly #running = new Map<Server, string>();

  constructor(
    private readonly options: RoundOptions,
    private readonly emit: Emit,
    private readonly announce: (event: RoundEvent) => void,
  ) {}

  /** Throws if the program cannot be started. */
  start(invocation: Invocation): void {
    const { emit, announce } = this;
    const command = nameProgram(invocation);
    const server = new Server(
      invocation,
      this.options.json
        ? (text, stream) => emit({ kind: "output", subject: command, stream, text })
        : undefined,
    );
    this.#running.set(server, command);
    announce({ event: "server-started", command, pid: server.id });
    server.exited.then((code) => {
      announce({ event: "server-exited", command, pid: server.id, code });
      if (!this.#running.has(server)) return;
      const text = `\`${command}\` exited with code ${code}. The next good build starts it again.`;
      emit({ kind: "message", level: code === 0 ? "info" : "warning", text });
    });
  }

  /** Returns once nothing of any of them is left. */
  async stop(): Promise<void> {
    const { stopTimeoutMs } = this.options;
    const running = [...this.#running];
    this.#running.clear();
    await Promise.all(running.map(async ([server, command]) => {
      if (!await server.stop(stopTimeoutMs)) return;
      this.emit({
        kind: "message",
        level: "warning",
        text: `\`${command}\` was killed: it still ran ${stopTimeoutMs / 1000} s after TERM`,
        hint: "`--stop-timeout` sets how long it gets.",
      });
    }));
  }
}
