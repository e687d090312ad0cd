/** Reads a zip archive, Zip64 too, through its central directory, which alone has the modes. */

import { BadArchive, type TarEntry } from "./tar.ts";

const END_RECORD = 0x06054b50;
const ZIP64_LOCATOR = 0x07064b50;
const ZIP64_END_RECORD = 0x06064b50;
const DIRECTORY_RECORD = 0x02014b50;
const ZIP64_FIELD = 1;
/** In place of a size or an offset, this says that the Zip64 field has it. */
const ELSEWHERE = 0xffffffff;
const MADE_ON_UNIX = 3;
const [STORED, DEFLATED] = [0, 8];

export function* readZip(
  bytes: Uint8Array,
  maxBytes: number,
  maxEntries: number,
): Generator<TarEntry> {
  const numbers = numbersIn(bytes);
  const { short, long } = numbers;
  const { count, start } = findDirectory(numbers, bytes.length);
  if (count > maxEntries) throw new BadArchive(`it has more than ${maxEntries} entries`);

  let total = 0;
  for (let left = count, at = start; left > 0; left--) {
    if (long(at) !== DIRECTORY_RECORD) throw new BadArchive("it is damaged");
    const path = new TextDecoder().decode(bytes.subarray(at + 46, at + 46 + short(at + 28)));
    const { size, packedSize, header } = extentOf(numbers, at);
    if ((total += size) > maxBytes) throw new BadArchive(`it expands past ${maxBytes >> 20} MiB`);
    const method = short(at + 10);
    if (short(at + 8) & 1 || (method !== STORED && method !== DEFLATED)) {
      throw new BadArchive(`\`${path}\` is encrypted, or packed by a method other than deflate`);
    }
    const offset = header + 30 + short(header + 26) + short(header + 28);
    const packed = bytes.subarray(offset, offset + packedSize);
    const content = method === STORED ? packed : inflate(packed, size);
    if (content?.length !== size || zlib().crc32(content) !== long(at + 16)) {
      throw new BadArchive(`\`${path}\` is damaged`);
    }
    const mode = bytes[at + 5] === MADE_ON_UNIX ? short(at + 40) : 0o644;
    // As for Stack, a link in a zip archive is a file that holds its target's name.
    const kind = path.endsWith("/") ? "directory" : "file";
    yield { path, kind, mode, target: "", content, offset };
    at += 46 + short(at + 28) + short(at + 30) + short(at + 32);
  }
}

const zlib = () => process.getBuiltinModule("node:zlib");

/** Readers of the numbers of two, four and eight bytes at an offset. */
type Numbers = Record<"short" | "long" | "wide", (at: number) => number>;

function numbersIn(bytes: Uint8Array): Numbers {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return {
    short: (at) => view.getUint16(at, true),
    long: (at) => view.getUint32(at, true),
    wide: (at) => Number(view.getBigUint64(at, true)),
  };
}

function findDirectory(
  { short, long, wide }: Numbers,
  length: number,
): { count: number; start: number } {
  let end = length - 22;
  while (end >= 0 && long(end) !== END_RECORD) end--;
  if (end < 0) throw new BadArchive("it is cut short");
  const locator = end - 20;
  if (locator < 0 || long(locator) !== ZIP64_LOCATOR) {
    return { count: short(end + 10), start: long(end + 16) };
  }
  const record = wide(locator + 8);
  if (long(record) !== ZIP64_END_RECORD) throw new BadArchive("it is damaged");
  return { count: wide(record + 32), start: wide(record + 48) };
}

/** The Zip64 field holds only the numbers that the record leaves to it, in the order read here. */
function extentOf(
  { short, long, wide }: Numbers,
  record: number,
): { size: number; packedSize: number; header: number } {
  let field = record + 46 + short(record + 28);
  const end = field + short(record + 30);
  while (field + 4 <= end && short(field) !== ZIP64_FIELD) field += 4 + short(field + 2);
  let next = field + 4;
  const read = (at: number) => {
    if (long(at) !== ELSEWHERE) return long(at);
    if ((next += 8) > end) throw new BadArchive("it is damaged");
    return wide(next - 8);
  };
  return { size: read(record + 24), packedSize: read(record + 20), header: read(record + 42) };
}

/** Gives nothing for a stream that is broken, or far longer than its record says. */
function inflate(packed: Uint8Array, size: number): Uint8Array | undefined {
  try {
    return zlib().inflateRawSync(packed, { maxOutputLength: size + 1 });
  } catch {
    return undefined;
  }
}
