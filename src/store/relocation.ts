/**
 * The one absolute path that Cairn compiles into a dependency: the store's, by which its `Paths_`
 * module finds data files. It is marked and padded to a fixed size, so that it can be rewritten in
 * place, in objects and programs, when an entry moves to another store.
 */

/** GHC decodes a literal as UTF-8 only if it is not all ASCII, and the next path may not be. */
export const STORE_MARK = "cairn-store\u00bb";
export const STORE_PADDING = "|";
const FIELD_BYTES = 1024;
/** A linker lets a short literal share the end of a long one, so the end must never change. */
const LEAST_PADDING = 64;

export function storeField(store: string): string {
  return STORE_MARK + store + STORE_PADDING.repeat(Math.max(1, paddingFor(store)));
}

export function fitsField(store: string): boolean {
  return paddingFor(store) >= LEAST_PADDING;
}

/** Rewrites every field that names the store `from`, and says whether there was one. */
export function relocate(content: Uint8Array, from: string, to: string): boolean {
  const offsets = occurrences(content, storeField(from));
  const field = new TextEncoder().encode(storeField(to));
  for (const offset of offsets) content.set(field, offset);
  return offsets.length > 0;
}

/** Where a text stands in a file. Deno's `Buffer.indexOf` takes four times as long. */
export function occurrences(content: Uint8Array, text: string): number[] {
  const needle = new TextEncoder().encode(text);
  const offsets = [];
  for (let at = -1; (at = content.indexOf(needle[0]!, at + 1)) >= 0;) {
    let length = 1;
    while (length < needle.length && content[at + length] === needle[length]) length++;
    if (length === needle.length) offsets.push(at);
  }
  return offsets;
}

function paddingFor(store: string): number {
  return FIELD_BYTES - new TextEncoder().encode(STORE_MARK + store).length;
}
