/** Finds the paths in an entry that would be wrong on another machine. Pure. */

import { PROVENANCE_FILE } from "./provenance.ts";
import { occurrences } from "./relocation.ts";

const ELF_64_LITTLE_ENDIAN = [0x7f, 0x45, 0x4c, 0x46, 2, 1];
const MACH_O_64 = [0xcf, 0xfa, 0xed, 0xfe];
const STRING_TABLE = 3;

/** The first of `places` that a file of an entry relies on. */
export function machinePathIn(
  name: string,
  content: Uint8Array,
  places: readonly string[],
): string | undefined {
  // An interface lists the files that it was compiled from, which only its own recompilation reads.
  if (name === PROVENANCE_FILE || /^lib\/.*[._]hi$/.test(name)) return undefined;
  // GHC loads a library's dependencies first, and links programs to all, so its run path is idle.
  const idle = /^lib\/(.*\/)?libHS[^/]*\.so$/.test(name) ? stringTables(content) : [];
  return firstPlaceIn(content, places, idle);
}

/** The first of `places` that stands in a file, outside its `idle` stretches. */
export function firstPlaceIn(
  content: Uint8Array,
  places: readonly string[],
  idle: readonly { start: number; end: number }[] = [],
): string | undefined {
  return places.find((place) => {
    const length = new TextEncoder().encode(place).length;
    return occurrences(content, place).some((at) =>
      !/[\w-]/.test(String.fromCharCode(content[at + length] ?? 0)) &&
      !idle.some(({ start, end }) => start <= at && at < end)
    );
  });
}

/** The linker of macOS signs programs and shared libraries, so no byte of them may change. */
export function isSigned(content: Uint8Array): boolean {
  return startsWith(content, MACH_O_64);
}

/** Where an ELF file keeps its run path and the names of symbols. Literals are elsewhere. */
function stringTables(content: Uint8Array): { start: number; end: number }[] {
  if (content.length < 0x40 || !startsWith(content, ELF_64_LITTLE_ENDIAN)) return [];
  const view = new DataView(content.buffer, content.byteOffset, content.length);
  const word = (at: number) => Number(view.getBigUint64(at, true));
  const [size, count] = [view.getUint16(0x3a, true), view.getUint16(0x3c, true)];
  return Array.from({ length: count }, (_, index) => word(0x28) + index * size)
    .filter((at) => at + 0x40 <= content.length && view.getUint32(at + 4, true) === STRING_TABLE)
    .map((at) => ({ start: word(at + 0x18), end: word(at + 0x18) + word(at + 0x20) }));
}

function startsWith(content: Uint8Array, magic: readonly number[]): boolean {
  return magic.every((byte, index) => content[index] === byte);
}
