/** Writes a shared library that has a name and symbols, but no code. Only a linker can use it. */

import type { LibraryFace } from "./elf.ts";

const HEADER_BYTES = 64;
const SECTION_BYTES = 64;
const SYMBOL_BYTES = 24;
const SECTION_NAMES = ["", ".dynsym", ".dynamic", ".dynstr", ".bss", ".shstrtab"];
const [DYNSYM, DYNAMIC, DYNSTR, BSS, SHSTRTAB] = [1, 2, 3, 4, 5];

export function stubLibrary({ machine, name, symbols }: LibraryFace): Uint8Array {
  const strings = ["", name, ...symbols.map((symbol) => symbol.name)];
  const [starts, titles] = [startsOf(strings), startsOf(SECTION_NAMES)];
  const symbolsAt = HEADER_BYTES + SECTION_NAMES.length * SECTION_BYTES;
  const dynamicAt = symbolsAt + (symbols.length + 1) * SYMBOL_BYTES;
  const stringsAt = dynamicAt + 32;
  const titlesAt = stringsAt + starts.at(-1)!;
  const file = new Uint8Array(titlesAt + titles.at(-1)!);
  /** Writes little-endian fields one after another. `widths` has a digit of bytes for each. */
  const put = (at: number, widths: string, ...values: number[]) =>
    values.forEach((value, index) => {
      for (let left = Number(widths[index]); left > 0; left--, value = Math.floor(value / 256)) {
        file[at++] = value % 256;
      }
    });
  const putText = (at: number, texts: readonly string[]) =>
    file.set(Array.from(texts.join("\0"), (letter) => letter.charCodeAt(0)), at);

  file.set([0x7f, 0x45, 0x4c, 0x46, 2, 1, 1]);
  // A shared object with no entry point and no segments.
  put(16, "2248884", 3, machine, 1, 0, 0, HEADER_BYTES, 0);
  put(52, "222222", HEADER_BYTES, 56, 0, SECTION_BYTES, SECTION_NAMES.length, SHSTRTAB);
  /** The fields are type, flags, address, offset, size, link, info, alignment and entry size. */
  const section = (index: number, ...fields: number[]) =>
    put(HEADER_BYTES + index * SECTION_BYTES, "4488884488", titles[index]!, ...fields);
  section(DYNSYM, 11, 2, 0, symbolsAt, dynamicAt - symbolsAt, DYNSTR, 1, 8, SYMBOL_BYTES);
  section(DYNAMIC, 6, 3, 0, dynamicAt, stringsAt - dynamicAt, DYNSTR, 0, 8, 16);
  section(DYNSTR, 3, 2, 0, stringsAt, starts.at(-1)!, 0, 0, 1, 0);
  section(BSS, 8, 3, 0, file.length, (symbols.length + 1) * 8, 0, 0, 8, 0);
  section(SHSTRTAB, 3, 0, 0, titlesAt, titles.at(-1)!, 0, 0, 1, 0);
  symbols.forEach(({ kind, size }, index) => {
    // Symbols at one address would be taken for aliases.
    const at = symbolsAt + (index + 1) * SYMBOL_BYTES;
    put(at, "411288", starts[index + 2]!, kind, 0, BSS, (index + 1) * 8, size);
  });
  // `DT_SONAME`, and then the zeroes that end the list.
  put(dynamicAt, "88", 14, starts[1]!);
  putText(stringsAt, strings);
  putText(titlesAt, SECTION_NAMES);
  return file;
}

/** Where each text starts in a table of them, and last where the table ends. */
function startsOf(texts: readonly string[]): number[] {
  let at = 0;
  return [0, ...texts.map((text) => at += text.length + 1)];
}
