import assert from "node:assert/strict";
import { parseCabalFile } from "../../src/haskell/cabal/cabal_file.ts";
import { resolvePackage } from "../../src/haskell/cabal/resolve.ts";
import { showRange } from "../../src/haskell/cabal/version.ts";
import { dedent } from "../support/sandbox.ts";

export const FILE = "/project/demo.cabal";
export const LINUX = { platform: { os: "linux", arch: "x86_64" }, compiler: [9, 6, 6], flags: {} };

/** A whole file whose `body` starts on line 4. */
export function cabalText(body, format = "3.0") {
  return `cabal-version: ${format}\nname: demo\nversion: 1.0\n${dedent(body)}`;
}

export function describe(text, target = {}) {
  return resolvePackage(parseCabalFile(text, FILE), { ...LINUX, ...target });
}

export function firstComponent(body, { format, ...target } = {}) {
  return describe(cabalText(body, format), target).components[0];
}

export function showDependencies({ dependencies }) {
  return dependencies.map((one) => `${one.package}:${one.library} ${showRange(one.range)}`);
}

export function withoutPlaces(value) {
  return JSON.parse(JSON.stringify(value, (key, inner) => key === "place" ? undefined : inner));
}

/** `position` is `line:column`, and `pattern` may match the message or the hint. */
export function assertRefused(text, position, pattern) {
  assert.throws(() => describe(text), (error) => {
    assert.equal(error.name, "CairnError", error.stack);
    assert.match(`${error.message}\n${error.hint}`, pattern);
    const { file, line, column } = error.place;
    assert.equal(`${file}:${line}:${column}`, `${FILE}:${position}`, error.message);
    return true;
  });
}
