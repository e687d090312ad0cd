/** One row of the table of keys. */

import type { Host } from "./locations.ts";
import type { Shape } from "./shapes.ts";
import type { Support } from "./support.ts";

export interface Key<T> extends KeyDetails {
  readonly shape: Shape<T>;
  readonly default: T | ((surroundings: Surroundings) => T);
  readonly summary: string;
  readonly support: Support;
}

/** What a default may depend on. */
export interface Surroundings extends Host {
  readonly stackRoot: string;
  /** Absent when no project file was read. */
  readonly projectFile?: string;
  readonly isGlobalProject?: boolean;
}

interface KeyDetails {
  /**
   * A `project` key is valid in a project file alone, and a `user` key in anything but a project's
   * files. The others are valid in both.
   */
  readonly scope?: "project" | "user";
  /**
   * Without a rule, the highest layer wins. With one, lists are joined in the order given, and
   * mappings are joined entry by entry.
   */
  readonly merge?: "highest-first" | "highest-last";
  /** As help shows it: `--[no-]system-ghc`, `-j, --jobs JOBS`. */
  readonly flag?: string;
  /** For a key such as `no-run-tests`, whose flag is `--[no-]run-tests`. */
  readonly flagIsOpposite?: boolean;
  /** A variable is the lowest layer, as in Stack. */
  readonly variable?: string;
  /** Another spelling. The key's own wins, unless the two are `exclusive`. */
  readonly alias?: string;
  readonly exclusive?: boolean;
}

export function key<T>(
  shape: Shape<T>,
  fallback: NoInfer<Key<T>["default"]>,
  summary: string,
  support: Support,
  details: KeyDetails = {},
): Key<T> {
  return { shape, default: fallback, summary, support, ...details };
}

/** A key that is `undefined` until it is set. */
export function optionalKey<T>(
  shape: Shape<T>,
  summary: string,
  support: Support,
  details: KeyDetails = {},
): Key<T | undefined> {
  return key<T | undefined>(shape, undefined, summary, support, details);
}
