/** The orders in which Hpack lists things. None depends on the locale. */

import { compareText, sortedByName } from "../../platform/text/order.ts";

/** For files and modules: case only breaks ties. */
export function alphabetically(names: Iterable<string>): string[] {
  return [...names].sort((left, right) =>
    compareText(left.toLowerCase(), right.toLowerCase()) || compareText(left, right)
  );
}

/** The last item of each name, in the order of the names. */
export function byName<Item extends { readonly name: string }>(items: readonly Item[]): Item[] {
  return sortedByName(new Map(items.map((item) => [item.name, item])).values());
}
