import { cabalFile } from "../support/packages.ts";

/** The files of `acme-1.0`, which passes the checks. */
export function acme(stanzas = {}) {
  return {
    "acme.cabal": cabalFile("acme", {
      "synopsis": "Tools",
      "description": "Tools for tests.",
      "category": "Testing",
      "maintainer": "acme@example.com",
      "license": "MIT",
      "license-file": "LICENSE",
      "library": { "exposed-modules": "Acme", "build-depends": "base <5" },
      ...stanzas,
    }),
    "LICENSE": "Terms\n",
    "Acme.hs": "module Acme where\n",
  };
}
