/** The settings in force, each with where it came from and what it overrode. */

import type { Place } from "../../platform/error.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { join } from "../../platform/files/path.ts";
import type { Key, Surroundings } from "./key.ts";
import { emptyRecord } from "./shapes.ts";
import { type KeyName, keys, type ValueOf } from "./table.ts";

export type Origin = Place | { readonly flag: string } | { readonly variable: string };

/** What one layer says about one key. */
export interface Setting {
  readonly key: KeyName;
  readonly value: unknown;
  /** The text, lists and mappings that the value was read from. */
  readonly written?: unknown;
  readonly origin: Origin;
}

interface Files {
  /** The global project's when no other applies. That one need not exist. */
  readonly projectFile: string;
  readonly projectRoot: string;
  readonly isGlobalProject: boolean;
  readonly userConfigFile: string;
}

export class Configuration implements Files {
  readonly stackRoot: string;
  readonly projectFile: string;
  readonly projectRoot: string;
  readonly isGlobalProject: boolean;
  readonly userConfigFile: string;
  readonly workDirectory: string;
  readonly #surroundings: Surroundings;
  readonly #settings: ReadonlyMap<KeyName, readonly Setting[]>;

  /** `settings` are in order of precedence, the highest first. */
  constructor(files: Files, surroundings: Surroundings, settings: readonly Setting[]) {
    this.#surroundings = { ...surroundings, isGlobalProject: files.isGlobalProject };
    this.#settings = Map.groupBy(settings, ({ key }) => key);
    this.stackRoot = surroundings.stackRoot;
    this.projectFile = files.projectFile;
    this.projectRoot = files.projectRoot;
    this.isGlobalProject = files.isGlobalProject;
    this.userConfigFile = files.userConfigFile;
    this.workDirectory = join(files.projectRoot, this.get("work-dir"));
  }

  get<Name extends KeyName>(name: Name): ValueOf<Name> {
    const values = this.settings(name).map(({ value }) => value);
    if (values.length === 0) return this.default(name);
    return values.reduce((higher, lower) => combine(higher, lower, keys[name].merge)) as ValueOf<
      Name
    >;
  }

  default<Name extends KeyName>(name: Name): ValueOf<Name> {
    const fallback = keys[name].default;
    return (typeof fallback === "function" ? fallback(this.#surroundings) : fallback) as ValueOf<
      Name
    >;
  }

  /** Where the highest layer set the key; `undefined` when the default applies. */
  origin(name: KeyName): Origin | undefined {
    return this.settings(name)[0]?.origin;
  }

  /** The origin, if it is in a file: the `place` for an error about the key. */
  place(name: KeyName): Place | undefined {
    const origin = this.origin(name);
    return origin && "file" in origin ? origin : undefined;
  }

  /** Where programs are looked for: `extra-path`, and then the `PATH`. */
  searchPath(inputs: Inputs): string[] {
    return [...this.get("extra-path"), ...inputs.searchPath()];
  }

  /** Equal for two configurations exactly when they say the same. */
  toJSON(): unknown {
    return [this.#surroundings, this.projectFile, [...this.#settings.values()]];
  }

  /** What each layer says, the highest first. The later ones were overridden or merged in. */
  settings(name: KeyName): readonly Setting[] {
    return this.#settings.get(name) ?? [];
  }
}

function combine(higher: unknown, lower: unknown, rule: Key<unknown>["merge"]): unknown {
  if (!rule || typeof higher !== "object" || lower === undefined) return higher ?? lower;
  if (Array.isArray(higher) && Array.isArray(lower)) {
    return rule === "highest-first" ? [...higher, ...lower] : [...lower, ...higher];
  }
  const result = Object.assign(emptyRecord<unknown>(), lower);
  for (const [name, value] of Object.entries(higher!)) {
    result[name] = combine(value, result[name], rule);
  }
  return result;
}
