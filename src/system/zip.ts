/** Reads a zip archive through its central directory, which alone has the files' modes. */

import { BadArchive, type TarEntry } from "./tar.ts";

const END_RECORD = 0x06054b50;
const DIRECTORY_RECORD = 0x02014b50;
const MADE_ON_UNIX = 3;
const [STORED, DEFLATED] = [0, 8];

export function* readZip(bytes: Uint8Array, limit: number): Generator<TarEntry> {
  const { crc32, inflateRawSync } = process.getBuiltinModule("node:zlib");
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const short = (at: number) => view.getUint16(at, true);
  const long = (at: number) => view.getUint32(at, true);
  let end = bytes.length - 22;
  while (end >= 0 && long(end) !== END_RECORD) end--;
  if (end < 0) throw new BadArchive("it is cut short");
  if (short(end + 10) === 0xffff || long(end + 16) === 0xffffffff) {
    throw new BadArchive("it is in the Zip64 format; use a tar archive");
  }

  let total = 0;
  for (let left = short(end + 10), at = long(end + 16); left > 0; left--) {
    if (long(at) !== DIRECTORY_RECORD) throw new BadArchive("it is damaged");
    const path = new TextDecoder().decode(bytes.subarray(at + 46, at + 46 + short(at + 28)));
    const [method, size, header] = [short(at + 10), long(at + 24), long(at + 42)];
    if ((total += size) > limit) throw new BadArchive(`it expands past ${limit >> 20} MiB`);
    if (short(at + 8) & 1 || (method !== STORED && method !== DEFLATED)) {
      throw new BadArchive(`\`${path}\` is encrypted, or packed by a method other than deflate`);
    }
    const offset = header + 30 + short(header + 26) + short(header + 28);
    const packed = bytes.subarray(offset, offset + long(at + 20));
    const content = method === STORED
      ? packed
      : inflateRawSync(packed, { maxOutputLength: size + 1 });
    if (content.length !== size || crc32(content) !== long(at + 16)) {
      throw new BadArchive(`\`${path}\` is damaged`);
    }
    const mode = bytes[at + 5] === MADE_ON_UNIX ? short(at + 40) : 0o644;
    // As for Stack, a link in a zip archive is a file that holds its target's name.
    const kind = path.endsWith("/") ? "directory" : "file";
    yield { path, kind, mode, target: "", content, offset };
    at += 46 + short(at + 28) + short(at + 30) + short(at + 32);
  }
}
