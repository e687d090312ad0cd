/** The lists of dependencies in a Cabal file or a `package.yaml`, as one who edits them sees them. */

import type { Place } from "../../platform/error.ts";
import type { Component } from "../cabal/description.ts";

export interface Entry {
  readonly name: string;
  /** All that is written after the name, with the spaces before it. */
  readonly bounds: string;
}

/** Each method gives the whole edited text, which must be read again before another edit. */
export interface DependencyList {
  readonly place: Place;
  readonly entries: readonly Entry[];
  /** The components that get these dependencies, as `componentKey` names them. */
  readonly users: ReadonlySet<string>;
  /** It stands in no component, but in a common stanza or at the top of the file. */
  readonly isShared: boolean;
  readonly isConditional: boolean;
  insert(index: number, entry: Entry): string;
  remove(index: number): string;
  setBounds(index: number, bounds: string): string;
}

export interface Manifest {
  readonly lists: readonly DependencyList[];
  /** Lists that name packages and must lose them with the dependency: Cabal's `mixins`. */
  readonly companions: readonly Pick<DependencyList, "entries" | "users" | "remove">[];
  /** Gives a component a list of its own. */
  startList(component: string, entry: Entry): string;
}

export type ManifestReader = (text: string) => Manifest | Promise<Manifest>;

export function componentKey({ kind, name }: Pick<Component, "kind" | "name">): string {
  return `${kind} ${name}`;
}
