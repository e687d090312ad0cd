/** Small Cabal files, and readings of what a build did. */

import assert from "node:assert/strict";
import { ghcVersion } from "./sandbox.ts";

/**
 * A Cabal file from its stanzas: `{ library: { "exposed-modules": "A" } }`. Every component gets
 * `base`, and a string value is a field of the package itself.
 */
export function cabalFile(name, stanzas) {
  const entries = Object.entries({ version: "1.0", ...stanzas });
  const header = entries.filter(([, value]) => typeof value === "string")
    .map(([field, value]) => `${field}: ${value}`);
  const sections = entries.filter(([, value]) => typeof value !== "string").flatMap(
    ([title, fields]) => [
      title,
      ...title.startsWith("flag")
        ? []
        : ["  default-language: Haskell2010", "  build-depends: base"],
      ...Object.entries(fields).map(([field, value]) =>
        field.startsWith("if ") ? `  ${field}\n    ${value}` : `  ${field}: ${value}`
      ),
    ],
  );
  return ["cabal-version: 3.0", `name: ${name}`, ...header, ...sections, ""].join("\n");
}

export function projectFile(packages, rest = "") {
  return `resolver: ghc-${ghcVersion}\npackages: [${packages.join(", ")}]\n${rest}`;
}

/** The steps that a build ran, sorted, as `app:lib: compile`. */
export function stepsOf({ stderr }) {
  return [...stderr.matchAll(/^(\S+): (preprocess|compile|archive|link|test|benchmark)\b/gm)]
    .map(([, subject, action]) => `${subject}: ${action}`).sort();
}

/** The modules that a build compiled, sorted. */
export function modulesOf({ stderr }) {
  return [...stderr.matchAll(/\] Compiling ([\w.]+)/g)].map(([, name]) => name).sort();
}

/** Runs the project's first executable, building it first, and checks what it prints. */
export async function prints(box, expected, ...options) {
  const result = await box.succeeds(["run", ...options]);
  assert.equal(result.stdout.trim(), expected, result.stderr);
  return result;
}

/** Changes a file the way that defeats time stamps: same size, same modification time. */
export function editUnseen(box, name, from, to) {
  assert.equal(from.length, to.length);
  const { atime, mtime } = Deno.statSync(box.path(name));
  box.edit(name, from, to);
  Deno.utimeSync(box.path(name), atime, mtime);
}
