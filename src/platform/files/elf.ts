/** Reads the symbols that a shared library offers and needs. */

export interface DynamicSymbol {
  readonly name: string;
  readonly isDefined: boolean;
  /** Its binding and type, as `st_info` has them. */
  readonly kind: number;
  /** Zero for a function, whose size matters to no one who links with it. */
  readonly size: number;
}

/** All that a link takes from a shared library without versions. */
export interface LibraryFace {
  readonly machine: number;
  /** The one by which the loader looks for it. */
  readonly name: string;
  readonly symbols: readonly DynamicSymbol[];
}

/** The magic number, for 64 bits and little-endian. */
const HEADER = [0x7f, 0x45, 0x4c, 0x46, 2, 1];
const SHT_DYNAMIC = 6;
const SHT_DYNSYM = 11;
const SHT_GNU_VERDEF = 0x6ffffffd;
const DT_SONAME = 14;
const STT_FUNC = 2;
const SYMBOL_BYTES = 24;

/** Nothing for a file of any other format. */
export function dynamicSymbols(file: Uint8Array): DynamicSymbol[] | undefined {
  return reading(file, ({ half, word, long, sectionOf, namesOf }) => {
    const table = sectionOf(SHT_DYNSYM);
    if (table === undefined) return undefined;
    const nameAt = namesOf(table);
    return Array.from({ length: long(table + 32) / SYMBOL_BYTES }, (_, index) => {
      const at = long(table + 24) + index * SYMBOL_BYTES;
      const kind = half(at + 4) & 0xff;
      return {
        name: nameAt(word(at)),
        isDefined: half(at + 6) !== 0,
        kind,
        size: (kind & 0xf) === STT_FUNC ? 0 : long(at + 16),
      };
    });
  });
}

/** Nothing for a library that has no name, or gives its symbols versions. */
export function libraryHeading(file: Uint8Array): Omit<LibraryFace, "symbols"> | undefined {
  return reading(file, ({ half, word, long, sectionOf, namesOf }) => {
    const table = sectionOf(SHT_DYNAMIC);
    // The first version stands for the library itself, and gold writes it in any case.
    const versions = sectionOf(SHT_GNU_VERDEF);
    if (table === undefined || (versions !== undefined && word(versions + 44) > 1)) {
      return undefined;
    }
    for (let at = long(table + 24); long(at) !== 0; at += 16) {
      if (long(at) === DT_SONAME) return { machine: half(18), name: namesOf(table)(long(at + 8)) };
    }
    return undefined;
  });
}

function reading<T>(file: Uint8Array, read: (it: ReturnType<typeof readerOf>) => T): T | undefined {
  if (!HEADER.every((byte, index) => file[index] === byte)) return undefined;
  try {
    return read(readerOf(file));
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** A section is known by where its header is. */
function readerOf(file: Uint8Array) {
  const view = new DataView(file.buffer, file.byteOffset, file.byteLength);
  const half = (at: number) => view.getUint16(at, true);
  const word = (at: number) => view.getUint32(at, true);
  const long = (at: number) => Number(view.getBigUint64(at, true));
  const sections = Array.from({ length: half(60) }, (_, index) => long(40) + index * half(58));
  const sectionOf = (type: number) => sections.find((at) => word(at + 4) === type);
  const namesOf = (section: number) => {
    const strings = sections[word(section + 40)]!;
    const start = long(strings + 24);
    const names = new TextDecoder("latin1").decode(
      file.subarray(start, start + long(strings + 32)),
    );
    return (at: number) => names.slice(at, names.indexOf("\0", at));
  };
  return { half, word, long, sectionOf, namesOf };
}
