/** A server's store of blobs by digest. Small ones travel in batches, and large ones as streams. */

import { Buffer } from "node:buffer";
import { Slots } from "../async/slots.ts";
import { sha256 } from "../hash.ts";
import { type Connection, ServerFailure } from "./connection.ts";
import type { Digest, Request } from "./messages.ts";

export interface Blob {
  readonly digest: Digest;
  /** Called only if the server lacks it. */
  readonly read: () => Uint8Array;
}

/** Most servers take messages of 4 MiB at most, whatever they say of batches. */
const LARGEST_BATCH = 3 * 2 ** 20;
/** What a blob adds to a batch besides its content. */
const OVERHEAD = 128;
const CHUNK = 2 ** 20;
const DIGESTS_AT_ONCE = 10_000;
/** Each holds its bytes in memory. */
const TRANSFERS = 8;

export class Storage {
  readonly #batchBytes: number;
  readonly #slots = new Slots(TRANSFERS);
  /** By hash. Each resolves when the server has the blob. */
  readonly #uploads = new Map<string, Promise<void>>();

  /** Uploads are shared between callers, so they end only with this `signal`. */
  constructor(
    private readonly connection: Connection,
    batchBytes: number,
    private readonly signal: AbortSignal,
  ) {
    this.#batchBytes = Math.min(batchBytes || Infinity, LARGEST_BATCH);
  }

  /** Sends those that the server lacks, and each only once. */
  async upload(blobs: Iterable<Blob>): Promise<void> {
    const wanted = distinct(blobs, ({ digest }) => digest);
    const fresh = wanted.filter(({ digest }) => !this.#uploads.has(digest.hash));
    for (let start = 0; start < fresh.length; start += DIGESTS_AT_ONCE) {
      const some = fresh.slice(start, start + DIGESTS_AT_ONCE);
      const upload = this.#uploadMissing(some);
      for (const { digest } of some) this.#uploads.set(digest.hash, upload);
      upload.catch(() => some.forEach(({ digest }) => this.#uploads.delete(digest.hash)));
    }
    await Promise.all(new Set(wanted.map(({ digest }) => this.#uploads.get(digest.hash))));
  }

  /** Gives a way to the content of each, which has been checked against its digest. */
  async download(
    digests: Iterable<Digest>,
    signal: AbortSignal,
  ): Promise<(digest: Digest) => Uint8Array> {
    const wanted = distinct(digests, (digest) => digest);
    const contents = new Map<string, Uint8Array>();
    await this.#transfer(wanted, (digest) => digest, async (batch) => {
      const { connection } = this;
      const request = { instance: connection.address.instance, digests: batch };
      const { blobs } = await connection.call("readBatch", request, signal, sizeOf(batch));
      for (const { data, status } of blobs) {
        if (status?.code) throw connection.failure(status);
        contents.set(sha256(data), data);
      }
    }, async (digest) => {
      const data = await this.#read(digest, signal);
      contents.set(sha256(data), data);
    });
    for (const { hash, size } of wanted) {
      if (contents.get(hash)?.length !== size) throw damaged();
      this.#uploads.set(hash, Promise.resolve());
    }
    return ({ hash, size }) => size === 0 ? new Uint8Array() : contents.get(hash)!;
  }

  async #uploadMissing(blobs: readonly Blob[]): Promise<void> {
    const { connection, signal } = this;
    const { instance } = connection.address;
    const question = { instance, digests: blobs.map(({ digest }) => digest) };
    const { digests } = await connection.call("findMissing", question, signal);
    const hashes = new Set(digests.map(({ hash }) => hash));
    const missing = blobs.filter(({ digest }) => hashes.has(digest.hash));
    await this.#transfer(missing, ({ digest }) => digest, async (batch) => {
      const request = {
        instance,
        blobs: batch.map(({ digest, read }) => ({ digest, data: read() })),
      };
      const size = sizeOf(batch.map(({ digest }) => digest));
      const { receipts } = await connection.call("uploadBatch", request, signal, size);
      for (const { status } of receipts) if (status?.code) throw connection.failure(status);
    }, async ({ digest, read }) => {
      const name = this.#nameOf(`uploads/${crypto.randomUUID()}/blobs`, digest);
      const { size } = await connection.call(
        "write",
        [...chunks(name, read())],
        signal,
        digest.size,
      );
      if (size !== digest.size) throw new ServerFailure("it kept only a part of an upload");
    });
  }

  async #read(digest: Digest, signal: AbortSignal): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    let room = digest.size;
    const take = ({ data }: { data: Uint8Array }) => {
      if ((room -= data.length) < 0) throw damaged();
      parts.push(data);
    };
    const request = { name: this.#nameOf("blobs", digest) };
    await this.connection.stream("read", request, take, signal, digest.size);
    return Buffer.concat(parts);
  }

  async #transfer<Item>(
    items: readonly Item[],
    digestOf: (item: Item) => Digest,
    asBatch: (batch: Item[]) => Promise<void>,
    asStream: (item: Item) => Promise<void>,
  ): Promise<void> {
    const transfers: (() => Promise<void>)[] = [];
    let batch: Item[] = [];
    let room = 0;
    for (const item of items) {
      const size = digestOf(item).size + OVERHEAD;
      if (size > this.#batchBytes) {
        transfers.push(() => asStream(item));
        continue;
      }
      if (size > room) {
        const next: Item[] = batch = [];
        room = this.#batchBytes;
        transfers.push(() => asBatch(next));
      }
      batch.push(item);
      room -= size;
    }
    await Promise.all(transfers.map((transfer) => this.#slots.use(transfer)));
  }

  #nameOf(kind: string, { hash, size }: Digest): string {
    return [this.connection.address.instance, kind, hash, size].filter(Boolean).join("/");
  }
}

/** Every server has the empty blob. */
function distinct<Item>(items: Iterable<Item>, digestOf: (item: Item) => Digest): Item[] {
  const filled = [...items].filter((item) => digestOf(item).size !== 0);
  return [...new Map(filled.map((item) => [digestOf(item).hash, item])).values()];
}

function sizeOf(digests: readonly Digest[]): number {
  return digests.reduce((sum, { size }) => sum + size, 0);
}

function* chunks(name: string, data: Uint8Array): Generator<Request<"write">> {
  for (let offset = 0; offset < data.length; offset += CHUNK) {
    const end = offset + CHUNK;
    yield { name, offset, isLast: end >= data.length, data: data.subarray(offset, end) };
  }
}

function damaged(): ServerFailure {
  return new ServerFailure("it sent a file that does not match its digest");
}
