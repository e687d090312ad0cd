/**
 * The one absolute path that Cairn compiles into a dependency: the store's, by which its `Paths_`
 * module finds data files. It is marked and padded to a fixed size, so that it can be rewritten in
 * place, in objects and programs, when an entry moves to another store.
 */

export const STORE_MARK = "cairn-store:";
export const STORE_PADDING = "|";
const FIELD_BYTES = 1024;

export function storeField(store: string): string {
  const used = new TextEncoder().encode(STORE_MARK + store).length;
  return STORE_MARK + store + STORE_PADDING.repeat(Math.max(1, FIELD_BYTES - used));
}
