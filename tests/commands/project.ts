/** A project with two packages, for commands that only look at one. */

import { cabalFile, projectFile } from "../support/packages.ts";

const program = (more = {}) => ({ "main-is": "Main.hs", ...more });

/** `app` needs `core`. Each of the other names is what one part of them needs besides. */
export function twoPackages(
  { library = "base", extra = "base", test = "base", bench = "base" } = {},
) {
  return {
    "stack.yaml": projectFile(["core", "app"]),
    "core/core.cabal": cabalFile("core", {
      "license": "BSD-3-Clause",
      "flag extra": { default: "False" },
      "library": { "build-depends": "core:inner", "if flag(extra)": `build-depends: ${extra}` },
      "library inner": { "build-depends": library },
    }),
    "app/app.cabal": cabalFile("app", {
      "version": "0.1.0",
      "library": { "build-depends": "core" },
      "benchmark speed": program({ "type": "exitcode-stdio-1.0", "build-depends": bench }),
      "executable zed": program({ "build-depends": "app" }),
      "executable abc": program(),
      "test-suite spec": program({ "type": "exitcode-stdio-1.0", "build-depends": test }),
    }),
  };
}

export const linesOf = (text) => text.split("\n").slice(0, -1);
