/** Reads a zip archive through its central directory, which alone has the modes. */

import { Buffer } from "node:buffer";
import { crc32, inflateRawSync } from "node:zlib";
// @ts-types="@types/yauzl"
import yauzl from "yauzl";
import { BadArchive, type Entry } from "./tar.ts";

const MADE_ON_UNIX = 3;
const [STORED, DEFLATED] = [0, 8];
const END_RECORD = { signature: "PK\x05\x06", size: 22 };

/** A link is given as a file that holds its target, and only its mode tells it apart. */
export async function readZip(
  bytes: Uint8Array,
  maxBytes: number,
  maxEntries: number,
): Promise<Entry[]> {
  const buffer = withoutPadding(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  // Stack reads every name as UTF-8, whatever the archive says, and names are part of a tree's hash.
  const zip = await yauzl.fromBufferPromise(buffer, { decodeStrings: false });
  if (zip.entryCount > maxEntries) throw new BadArchive(`it has more than ${maxEntries} entries`);
  const entries: Entry[] = [];
  let total = 0;
  for await (const entry of zip.eachEntry()) {
    const { compressionMethod: method, uncompressedSize: size } = entry;
    const path = entry.fileNameRaw.toString();
    if ((total += size) > maxBytes) throw new BadArchive(`it expands past ${maxBytes >> 20} MiB`);
    if (entry.isEncrypted() || (method !== STORED && method !== DEFLATED)) {
      throw new BadArchive(`\`${path}\` is encrypted, or packed by a method other than deflate`);
    }
    // A stream for each of thousands of small files would cost more than inflating them.
    const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
    const packed = buffer.subarray(fileDataStart, fileDataStart + entry.compressedSize);
    const content = method === STORED ? packed : inflate(packed, size);
    if (content?.length !== size || crc32(content) !== entry.crc32) {
      throw new BadArchive(`\`${path}\` is damaged`);
    }
    const hasMode = entry.versionMadeBy >> 8 === MADE_ON_UNIX;
    const mode = hasMode ? entry.externalFileAttributes >>> 16 : 0o644;
    const kind = path.endsWith("/") ? "directory" : "file";
    entries.push({ path, kind, mode, target: "", content });
  }
  return entries;
}

/** `bsdtar` fills the last block with zeros when it writes to a pipe, and `yauzl` refuses those. */
function withoutPadding(buffer: Buffer): Buffer {
  const start = buffer.lastIndexOf(END_RECORD.signature, -END_RECORD.size);
  if (start < 0) throw new BadArchive("it is cut short");
  const comment = start + END_RECORD.size;
  return buffer.subarray(0, comment + buffer.readUInt16LE(comment - 2));
}

/** Gives nothing for a stream that is broken, or far longer than its record says. */
function inflate(packed: Uint8Array, size: number): Uint8Array | undefined {
  try {
    return inflateRawSync(packed, { maxOutputLength: size + 1 });
  } catch {
    return undefined;
  }
}
