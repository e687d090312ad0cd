/** A server of the Remote Execution API as a team cache. Its action cache holds the records. */

import { Connection, hasStatus } from "../../platform/remote_api/connection.ts";
import { decode, encode } from "../../platform/remote_api/messages.ts";
import { type Blob, Storage } from "../../platform/remote_api/storage.ts";
import { blobOf, packTree } from "../../platform/remote_api/tree.ts";

/** Small enough for any server, so that none need be asked. */
const BATCH_BYTES = 2 ** 16;

/** By URL. Rounds of watching share one. */
const connections = new Map<string, Connection>();

/** Paths are those of Bazel's HTTP layout: `ac/<key>` and `cas/<hash>`. */
export class GrpcFiles {
  readonly #connection: Connection;

  /** The path of the URL is the name of the instance. */
  constructor(url: string, token: string | undefined, timeoutMs: number) {
    const instance = decodeURIComponent(new URL(url).pathname).replace(/^\/+|\/+$/g, "");
    this.#connection = connections
      .getOrInsertComputed(url, () => new Connection({ url, instance, token, timeoutMs }));
  }

  /** The protocol names content by its `size` too. */
  async get(path: string, size: number, signal: AbortSignal): Promise<Uint8Array | undefined> {
    const connection = this.#connection;
    const [kind, hash = ""] = path.split("/");
    try {
      if (kind === "cas") {
        const storage = new Storage(connection, BATCH_BYTES, signal);
        return (await storage.download([{ hash, size }], signal))({ hash, size });
      }
      const request = { instance: connection.address.instance, action: actionFor(hash)[0].digest };
      return encode("ActionResult", await connection.call("findResult", request, signal));
    } catch (error) {
      if (hasStatus(error, "not found")) return undefined;
      throw error;
    }
  }

  async put(path: string, bytes: Uint8Array, signal: AbortSignal): Promise<void> {
    const connection = this.#connection;
    const [kind, key = ""] = path.split("/");
    const storage = new Storage(connection, BATCH_BYTES, signal);
    if (kind === "cas") return await storage.upload([blobOf(bytes)]);
    const blobs = actionFor(key);
    await storage.upload(blobs);
    const { instance } = connection.address;
    const request = { instance, action: blobs[0].digest, result: decode("ActionResult", bytes) };
    await connection.call("keepResult", request, signal);
  }
}

/** A result has to belong to an action that the server has, so each key gets one that never runs. */
function actionFor(key: string): [Blob, ...Blob[]] {
  const command = blobOf(encode("Command", { arguments: ["cairn-cache", key] }));
  const { root, blobs } = packTree(new Map());
  return [blobOf(encode("Action", { command: command.digest, inputs: root })), command, ...blobs];
}
