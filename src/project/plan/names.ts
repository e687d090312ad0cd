import type { Component, ComponentKind, Package } from "../../haskell/cabal/description.ts";
import { showVersion } from "../../haskell/cabal/version.ts";
import { createHash } from "../../platform/hash.ts";
import { type Instance, isPlanned } from "./plan.ts";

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

/** Each as `Signature=unit:Module`, which is how Cabal is told of it. */
export function showFillings({ fillings }: Instance): string[] {
  return fillings.map(({ signature, provider, module }) =>
    `${signature}=${isPlanned(provider) ? provider.unitId : provider.id}:${module}`
  );
}

/** The id that Cabal gives an instance: it ends in GHC's fingerprint of the fillings, in base 62. */
export function instanceId(instance: Instance): string {
  const characters = [...showFillings(instance).map((line) => `${line}\n`).join("")];
  const text = new DataView(new ArrayBuffer(4 * characters.length));
  characters.forEach((each, index) => text.setUint32(4 * index, each.codePointAt(0)!));
  const digest = createHash("md5").update(text).digest();
  const halves = [0, 8].map((at) => inBase62(digest.readBigUInt64BE(at)));
  return `${instance.indefinite.unitId}+${halves.join("")}`;
}

function inBase62(value: bigint): string {
  const digits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
  return (value < 62n ? "" : inBase62(value / 62n)) + digits[Number(value % 62n)];
}
