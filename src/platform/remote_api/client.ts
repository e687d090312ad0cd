/** Runs commands on a server of the Remote Execution API v2. It knows nothing of builds. */

import { type Connection, hasStatus, ServerFailure } from "./connection.ts";
import { decode, type Digest, encode, type Messages } from "./messages.ts";
import { type Blob, Storage } from "./storage.ts";
import { blobOf, compareBytes, packTree, unasked, unpackTree } from "./tree.ts";

/** All paths are relative to the folder that the worker makes for it, in which it starts. */
export interface RemoteCommand {
  readonly arguments: readonly string[];
  readonly files: ReadonlyMap<string, Blob>;
  readonly folders?: Iterable<string>;
  readonly outputFiles: readonly string[];
  readonly outputFolders: readonly string[];
  /** Keeps its results apart from those of the same command with another salt. */
  readonly salt?: string;
}

export interface Outcome {
  readonly exitCode: number;
  readonly stdout: string;
  readonly stderr: string;
  readonly isCached: boolean;
  /** By path. Each is one of the output files, or is below one of the output folders. */
  readonly outputs: ReadonlyMap<string, Digest>;
}

/** `renew` runs the command whatever the server's cache has, and `none` also keeps it out of it. */
export type CacheUse = "use" | "renew" | "none";

const SHA_256 = 1;
/** How often a broken stream of news about an operation is taken up again. */
const RESUMPTIONS = 3;
const CANCELLING_MS = 1000;

export class Client {
  private constructor(
    private readonly connection: Connection,
    readonly storage: Storage,
    private readonly properties: Readonly<Record<string, string>>,
  ) {}

  /** `properties` are those of the platform, by which the server picks a worker. */
  static async open(
    connection: Connection,
    properties: Readonly<Record<string, string>>,
    signal: AbortSignal,
  ): Promise<Client> {
    const name = connection.address.instance;
    const { cache, execution } = await connection.call("capabilities", { name }, signal);
    if (!execution?.isEnabled) throw new ServerFailure("it does not execute actions");
    if (!cache?.digestFunctions.includes(SHA_256)) throw new ServerFailure("it lacks SHA-256");
    return new Client(connection, new Storage(connection, cache.batchBytes, signal), properties);
  }

  /** A failure is never taken from the cache, since it may have been the worker's. */
  async run(command: RemoteCommand, cacheUse: CacheUse, signal: AbortSignal): Promise<Outcome> {
    const properties = Object.keys(this.properties).sort(compareBytes)
      .map((name) => ({ name, value: this.properties[name]! }));
    const [outputFiles, outputFolders] = [command.outputFiles, command.outputFolders]
      .map((paths) => paths.toSorted(compareBytes));
    // Servers of version 2.0 know only the separate lists, and those before 2.2 this platform.
    const encoded = blobOf(encode("Command", {
      arguments: command.arguments,
      outputFiles,
      outputFolders,
      outputs: [...outputFiles!, ...outputFolders!].sort(compareBytes),
      platform: { properties },
    }));
    const { root, blobs } = packTree(command.files, command.folders);
    const action = blobOf(encode("Action", {
      command: encoded.digest,
      inputs: root,
      isUncached: cacheUse === "none",
      salt: new TextEncoder().encode(command.salt),
      platform: { properties },
    }));
    const cached = cacheUse === "use" ? await this.#findResult(action.digest, signal) : undefined;
    if (cached?.exitCode === 0) return await this.#outcome(command, cached, true, signal);

    await this.storage.upload([action, encoded, ...blobs]);
    const skipsCache = cacheUse !== "use" || cached !== undefined;
    const { result, isCached, status } = await this.#execute(action.digest, skipsCache, signal);
    if (status?.code) throw this.connection.failure(status);
    if (!result) throw new ServerFailure("it gave no result");
    if (isCached && result.exitCode !== 0 && !skipsCache) return this.run(command, "renew", signal);
    // Some servers answer from their cache even when they are told not to.
    if (isCached && skipsCache && cacheUse !== "none") return this.run(command, "none", signal);
    return await this.#outcome(command, result, isCached, signal);
  }

  /** Asking first saves the upload. */
  async #findResult(
    action: Digest,
    signal: AbortSignal,
  ): Promise<Messages["ActionResult"] | undefined> {
    const request = { instance: this.connection.address.instance, action };
    return await this.connection.call("findResult", request, signal).catch((error) => {
      if (hasStatus(error, "not found", "unimplemented")) return undefined;
      throw error;
    });
  }

  async #execute(
    action: Digest,
    skipsCache: boolean,
    outer: AbortSignal,
  ): Promise<Messages["ExecuteResponse"]> {
    const { connection } = this;
    const { instance, timeoutMs } = connection.address;
    // An action may take any time, so only another question shows that the server is still there.
    const silence = new AbortController();
    const signal = AbortSignal.any([outer, silence.signal]);
    const timer = setInterval(() => {
      connection.call("capabilities", { name: instance }, signal)
        .catch((error) => silence.abort(error));
    }, timeoutMs);
    let last: Messages["Operation"] | undefined;
    const hear = (operation: Messages["Operation"]) => last = operation;
    try {
      for (let attempt = 0; !last?.isDone; attempt++) {
        if (attempt > RESUMPTIONS) throw new ServerFailure("it never finished an action");
        const news = last
          ? connection.stream("wait", { name: last.name }, hear, signal, Infinity)
          : connection.stream("execute", { instance, skipsCache, action }, hear, signal, Infinity);
        await news.catch((error) => {
          const isBroken = hasStatus(error, "unavailable", "internal");
          if (!isBroken || !last || attempt === RESUMPTIONS) throw error;
        });
      }
    } finally {
      clearInterval(timer);
      silence.abort();
      if (outer.aborted && last && !last.isDone) {
        await connection.call("cancel", { name: last.name }, AbortSignal.timeout(CANCELLING_MS))
          .catch(() => {});
      }
    }
    if (last.error?.code) throw connection.failure(last.error);
    return decode("ExecuteResponse", last.response?.value ?? new Uint8Array());
  }

  async #outcome(
    command: RemoteCommand,
    result: Messages["ActionResult"],
    isCached: boolean,
    signal: AbortSignal,
  ): Promise<Outcome> {
    const { exitCode, files, folders, stdoutDigest, stderrDigest } = result;
    const isAsked = files.every(({ name }) => command.outputFiles.includes(name)) &&
      folders.every(({ name, tree }) => tree && command.outputFolders.includes(name)) &&
      [result.links, result.fileLinks, result.folderLinks].flat().length === 0;
    if (!isAsked) throw unasked();
    const wanted = [stdoutDigest, stderrDigest, ...folders.map(({ tree }) => tree)];
    const read = await this.storage.download(wanted.filter((each) => each !== null), signal);
    const below = folders.flatMap(({ name, tree }) =>
      unpackTree(read(tree!)).map((file) => ({ ...file, name: `${name}/${file.name}` }))
    );
    const outputs = new Map([...files, ...below].map(({ name, digest }) => {
      if (!digest) throw new ServerFailure("it sent a file without a digest");
      return [name, digest];
    }));
    const text = (digest: Digest | null, inline: Uint8Array) =>
      new TextDecoder().decode(digest ? read(digest) : inline);
    const [stdout, stderr] = [text(stdoutDigest, result.stdout), text(stderrDigest, result.stderr)];
    return { exitCode, stdout, stderr, isCached, outputs };
  }
}
