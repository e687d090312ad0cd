/** Real Nix with a store of the sandbox's own, no substituters, and a tiny stand-in for Nixpkgs. */

import { ghcVersion, Sandbox } from "../support/sandbox.ts";

/** Packages are folders, so nothing is built. GHC and the C compiler are the machine's. */
const NIXPKGS = `
  {}: let package = name: builtins.path { inherit name; path = ./. + "/\${name}"; }; in rec {
    stdenv = { isLinux = true; outPath = package "stdenv"; };
    lib = {
      getLib = each: each;
      getDev = each: each;
      optional = wanted: each: if wanted then [ each ] else [];
      makeLibraryPath = all: builtins.concatStringsSep ":" (map (each: "\${each}/lib") all);
    };
    runCommand = name: attributes: _: derivation ({
      inherit name stdenv;
      system = builtins.currentSystem;
      builder = "/bin/sh";
    } // attributes);
    haskell.compiler.ghc${ghcVersion.replaceAll(".", "")} = package "machine";
    git = package "machine"; gcc = git; gmp = git; cacert = git; glibcLocales = git;
    red = package "red";
    blue = package "blue";
  }
`;

export const nixProject = (settings) => `resolver: ghc-${ghcVersion}\nnix: ${settings}\n`;

export function nixSandbox(files = {}) {
  const colour = (name, number) => ({
    [`../nixpkgs/${name}/bin/colour`]: `#!/bin/sh\necho ${name}\n`,
    [`../nixpkgs/${name}/include/colour.h`]: `#define COLOUR ${number}\n`,
  });
  const box = new Sandbox({
    "../nix/nix.conf": "substituters =\nbuild-users-group =\nsandbox = false\n",
    "../nixpkgs/default.nix": NIXPKGS,
    "../nixpkgs/machine/empty": "",
    "../nixpkgs/stdenv/setup": `
      export PATH=${Deno.env.get("PATH")}
      for input in $buildInputs; do PATH=$input/bin:$PATH; done
      runHook() { eval "\${!1}"; }
    `,
    ...colour("red", 1),
    ...colour("blue", 2),
    "../root/config.yaml": "install-ghc: false\n",
    "stack.yaml": nixProject("{enable: true, packages: [red]}"),
    ...files,
  });
  Object.assign(box.variables, {
    NIX_REMOTE: "local",
    NIX_STORE_DIR: box.path("../nix/store"),
    NIX_STATE_DIR: box.path("../nix/state"),
    NIX_LOG_DIR: box.path("../nix/log"),
    NIX_CONF_DIR: box.path("../nix"),
    NIX_PATH: `nixpkgs=${box.path("../nixpkgs")}`,
    NIX_BUILD_SHELL: "/bin/bash",
  });
  // Nix makes its store read-only.
  const dispose = box[Symbol.dispose].bind(box);
  box[Symbol.dispose] = () => {
    new Deno.Command("chmod", { args: ["-R", "u+w", box.path("../nix")] }).outputSync();
    dispose();
  };
  return box;
}
