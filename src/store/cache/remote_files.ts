/** Named files on a server, in Bazel's layout: `ac/<key>` names a file, and `cas/<hash>` has it. */

import { sha256 } from "../../platform/hash.ts";
import { decodeActionResult, encodeActionResult, type OutputFile } from "./action_result.ts";
import { BadEntry, type Server } from "./server.ts";

/** Raise this when what is kept under a name changes its format. */
const FORMAT = "cairn-1";
const RECORD_BYTES = 1 << 14;
const MOST_BYTES = 1 << 30;

/** Content on the server. */
export type Blob = Pick<OutputFile, "sha256" | "size">;

export class RemoteFiles {
  constructor(private readonly server: Server, private readonly signal: AbortSignal) {}

  async find(name: string): Promise<OutputFile | undefined> {
    const record = await this.server.get(recordOf(name), RECORD_BYTES, this.signal);
    if (!record) return undefined;
    const file = decodeActionResult(record);
    if (file?.path === name && file.size <= MOST_BYTES) return file;
    throw new BadEntry("its record is damaged");
  }

  /** Gives nothing if the server has since dropped the content. */
  async read(file: Blob): Promise<Uint8Array | undefined> {
    if (file.size > MOST_BYTES) throw new BadEntry("its record is damaged");
    const bytes = await this.server.get(`cas/${file.sha256}`, file.size, this.signal);
    if (!bytes || sha256(bytes) === file.sha256) return bytes;
    throw new BadEntry("its content does not have the recorded SHA-256");
  }

  async get(name: string): Promise<Uint8Array | undefined> {
    const file = await this.find(name);
    return file && await this.read(file);
  }

  /** The content goes first, so whichever of two writers comes last leaves a whole entry. */
  async write(name: string, bytes: Uint8Array<ArrayBuffer>): Promise<Blob> {
    if (bytes.length > MOST_BYTES) throw new BadEntry(`it is larger than ${MOST_BYTES >> 20} MiB`);
    const file = { path: name, sha256: sha256(bytes), size: bytes.length };
    await this.server.put(`cas/${file.sha256}`, bytes, this.signal);
    await this.server.put(recordOf(name), encodeActionResult(file), this.signal);
    return file;
  }
}

function recordOf(name: string): string {
  return `ac/${sha256(`${FORMAT} ${name}`)}`;
}
