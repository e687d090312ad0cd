/** Splits suites over several machines. */

import { sortedByName } from "../../platform/text/order.ts";
import type { Shard } from "./request.ts";

/** Names alone decide, since they are all that every machine is sure to agree on. */
export function shareOf<Suite extends { readonly name: string }>(
  suites: readonly Suite[],
  { index, count }: Shard,
): Suite[] {
  return sortedByName(suites).filter((_, position) => position % count === index - 1);
}
