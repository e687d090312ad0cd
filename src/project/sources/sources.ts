/** What all fetching shares: the cache's folder, the connections, and work that is under way. */

import { Slots } from "../../platform/async/slots.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { join } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { downloadBytes, type DownloadOptions } from "../../platform/network/http.ts";
import { showUrl } from "../../platform/network/http_client.ts";
import type { Emit } from "../../report/events.ts";
import { asStep, type Progress } from "../../report/step.ts";
import type { Configuration } from "../config/configuration.ts";
import { holdFolder } from "./held.ts";

export interface Surroundings {
  readonly configuration: Configuration;
  readonly inputs: Inputs;
  readonly emit: Emit;
  readonly signal: AbortSignal;
}

/** Lives for one command, or one round of watching. */
export class Sources implements Surroundings {
  readonly configuration: Configuration;
  readonly inputs: Inputs;
  readonly emit: Emit;
  readonly signal: AbortSignal;
  readonly #started = new Map<string, Promise<unknown>>();
  readonly #connections: Slots;

  constructor({ configuration, inputs, emit, signal }: Surroundings) {
    this.configuration = configuration;
    this.inputs = inputs;
    this.emit = emit;
    this.signal = signal;
    this.#connections = new Slots(configuration.get("connection-count"));
  }

  /** A path in the cache. Everything there appears in one step, so builds can share it. */
  path(...names: string[]): string {
    return join(sharedDirectory(this.configuration), "sources", ...names);
  }

  /** The same for a folder that `gc` removes once it is no longer used. */
  folder(...names: string[]): string {
    return holdFolder(this.configuration, this.path(...names));
  }

  /** Does a piece of work once, however many ask for it. */
  once<T>(key: string, work: () => Promise<T>): Promise<T> {
    if (!this.#started.has(key)) this.#started.set(key, work());
    return this.#started.get(key) as Promise<T>;
  }

  /** Does some work as soon as one of the `connection-count` connections is free. */
  connect<T>(work: () => Promise<T>): Promise<T> {
    return this.#connections.use(() => {
      this.signal.throwIfAborted();
      return work();
    });
  }

  /** The same, reported as a step. */
  transfer<T>(
    subject: string,
    url: string,
    work: (onProgress: Progress) => Promise<T>,
  ): Promise<T> {
    const reason = `\`${showUrl(url)}\` is not in the cache`;
    return this.connect(() => asStep(this, { subject, action: "download" }, reason, work));
  }

  download(subject: string, url: string, options?: Partial<DownloadOptions>): Promise<Uint8Array> {
    return this.transfer(
      subject,
      url,
      (onProgress) =>
        downloadBytes(url, { what: `\`${subject}\``, ...options, signal: this.signal, onProgress }),
    );
  }

  debug(text: string): void {
    this.emit({ kind: "message", level: "debug", text });
  }
}

export function below(base: string, path: string): string {
  return `${base.replace(/\/+$/, "")}/${path}`;
}
