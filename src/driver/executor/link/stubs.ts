/**
 * Spares the link of a shared library from reading the Haskell libraries that it needs, which is
 * most of its work. Their Haskell symbols are only ever looked up by the loader. So each library
 * that is never edited gives way to a stub with its name and its other symbols.
 */

import { dynamicSymbols, type LibraryFace, libraryHeading } from "../../../platform/files/elf.ts";
import { stubLibrary } from "../../../platform/files/elf_stub.ts";
import { readBytes, readDirectory, writeAtomically } from "../../../platform/files/files.ts";
import type { Inputs } from "../../../platform/files/inputs.ts";
import { memoize } from "../../../platform/files/memo.ts";
import { isInside, join, resolve } from "../../../platform/files/path.ts";
import { fingerprint } from "../../../platform/hash.ts";
import { HASKELL_SYMBOL } from "../../../rules/component/dynamic.ts";

/** With these, it matters to the linker which symbols a library has, or which file it finds. */
const NEEDS_LIBRARIES =
  /^(-z)?defs$|^--?(no-undefined|unresolved-symbols|no-allow-shlib|B?static|non_shared|dn$|Map|library|[Ll]$)/;

export interface StubPlaces {
  /** Where the linker runs. */
  readonly directory: string;
  /** The project's state, which has the libraries that are edited. */
  readonly state: string;
  /** For the stubs of this link. */
  readonly folder: string;
}

/** The linker's words with stubs in place of libraries. `inputs` observes both. */
export async function withStubs(
  words: readonly string[],
  { directory, state, folder }: StubPlaces,
  inputs: Inputs,
): Promise<readonly string[]> {
  if (words.some((word) => NEEDS_LIBRARIES.test(word))) return words;
  // A library that seems to offer nothing must be named in the result all the same.
  const modeAt = (index: number) =>
    words.slice(0, index).findLast((word) => /^--?((no-)?as-needed|pop-state)$/.test(word));

  const files = new Map<string, string>();
  for (const word of new Set(words.filter((word) => word.startsWith("-L")))) {
    const searched = resolve(directory, word.slice(2));
    // The system's folders come last, and are long.
    if (words.every((it) => !it.startsWith("-lHS") || files.has(`lib${it.slice(2)}.so`))) break;
    for (const { name } of readDirectory(searched)) files.getOrInsert(name, join(searched, name));
  }
  return await Promise.all(words.map(async (word, index) => {
    const file = word.startsWith("-lHS") && files.get(`lib${word.slice(2)}.so`);
    if (!file || isInside(state, file) || modeAt(index) !== "--no-as-needed") return word;
    const memo = join(state, "library-faces-1", `${fingerprint(file)}.json`);
    const face = await memoize(memo, file, inputs, (own) => (own.stamp(file), faceOf(file)));
    if (!face) return word;
    const stub = join(folder, `${index}.so`);
    writeAtomically(stub, stubLibrary(face));
    inputs.digest(stub);
    return stub;
  }));
}

/** `false` for a library that a stub cannot stand for. */
function faceOf(file: string): LibraryFace | false {
  const bytes = readBytes(file) ?? new Uint8Array();
  const heading = libraryHeading(bytes);
  const symbols = dynamicSymbols(bytes)
    ?.filter(({ name, isDefined, kind }) => isDefined && kind >> 4 && !HASKELL_SYMBOL.test(name));
  // Of no type, data or a function, and with a name that has the same bytes in any encoding.
  const isPlain = symbols?.every(({ name, kind }) => (kind & 0xf) <= 2 && /^[!-~]+$/.test(name));
  return heading && symbols && isPlain ? { ...heading, symbols } : false;
}
