import type { Component, ComponentKind, Package } from "../../haskell/cabal/description.ts";
import { showVersion } from "../../haskell/cabal/version.ts";

/** The words of Stack's target syntax. */
export const KIND_WORDS: Readonly<Record<ComponentKind, string>> = {
  "library": "lib",
  "foreign-library": "flib",
  "executable": "exe",
  "test": "test",
  "benchmark": "bench",
};

export function isMainLibrary(owner: Package, component: Component): boolean {
  return component.kind === "library" && component.name === owner.name;
}

/** `app:lib`, `app:lib:internal`, `app:exe:server`. */
export function componentName(owner: Package, component: Component): string {
  const kind = `${owner.name}:${KIND_WORDS[component.kind]}`;
  return isMainLibrary(owner, component) ? kind : `${kind}:${component.name}`;
}

export function packageId({ name, version }: Pick<Package, "name" | "version">): string {
  return `${name}-${showVersion(version)}`;
}

/** GHC's name for a component. It is part of every symbol, so for a project it stays the same. */
export function unitId(owner: Package, component: Component, storeKey = "inplace"): string {
  const id = `${packageId(owner)}-${storeKey}`;
  return isMainLibrary(owner, component) ? id : `${id}-${component.name}`;
}
