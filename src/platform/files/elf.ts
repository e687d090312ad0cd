/** Reads the symbols that a shared library offers and needs. */

export interface DynamicSymbol {
  readonly name: string;
  readonly isDefined: boolean;
  /** Its binding and type, as `st_info` has them. */
  readonly kind: number;
  /** Zero for a function, whose size matters to no one who links with it. */
  readonly size: number;
}

/** The magic number, for 64 bits and little-endian. */
const HEADER = [0x7f, 0x45, 0x4c, 0x46, 2, 1];
const SHT_DYNSYM = 11;
const STT_FUNC = 2;
const SYMBOL_BYTES = 24;

/** Nothing for a file of any other format. */
export function dynamicSymbols(file: Uint8Array): DynamicSymbol[] | undefined {
  if (!HEADER.every((byte, index) => file[index] === byte)) return undefined;
  const view = new DataView(file.buffer, file.byteOffset, file.byteLength);
  const half = (at: number) => view.getUint16(at, true);
  const word = (at: number) => view.getUint32(at, true);
  const long = (at: number) => Number(view.getBigUint64(at, true));
  const decoder = new TextDecoder("latin1");
  try {
    const sections = Array.from({ length: half(60) }, (_, index) => long(40) + index * half(58));
    const table = sections.find((at) => word(at + 4) === SHT_DYNSYM);
    if (table === undefined) return undefined;
    const strings = sections[word(table + 40)]!;
    const start = long(strings + 24);
    const names = decoder.decode(file.subarray(start, start + long(strings + 32)));
    return Array.from({ length: long(table + 32) / SYMBOL_BYTES }, (_, index) => {
      const at = long(table + 24) + index * SYMBOL_BYTES;
      const kind = view.getUint8(at + 4);
      return {
        name: names.slice(word(at), names.indexOf("\0", word(at))),
        isDefined: half(at + 6) !== 0,
        kind,
        size: (kind & 0xf) === STT_FUNC ? 0 : long(at + 16),
      };
    });
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
