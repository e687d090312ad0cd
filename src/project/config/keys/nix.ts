/** Building inside a Nix shell. */

import { key, optionalKey } from "../key.ts";
import { boolean, projectPath, words } from "../shapes.ts";
import { works } from "../support.ts";

export const nixKeys = {
  "nix.enable": key(boolean, false, "Run in a Nix shell. `--nix-pure` implies it.", works, {
    flag: "--[no-]nix",
  }),
  "nix.pure": key(
    boolean,
    ({ os }) => os !== "osx",
    "Keep your own variables out of the shell.",
    works,
    { flag: "--[no-]nix-pure" },
  ),
  "nix.packages": key(words, [], "Nix packages for the shell.", works, {
    flag: "--nix-packages NAMES",
  }),
  "nix.shell-file": optionalKey(projectPath, "A Nix expression for the shell.", works, {
    flag: "--nix-shell-file FILE",
  }),
  "nix.nix-shell-options": key(words, [], "More arguments for `nix-shell`.", works, {
    flag: "--nix-shell-options ARGS",
  }),
  "nix.nix-instantiate-options": key(words, [], "More arguments for `nix-instantiate`.", works, {
    flag: "--nix-instantiate-options ARGS",
  }),
  "nix.path": key(words, [], "Entries for Nix's search path.", works, {
    flag: "--nix-path ENTRIES",
  }),
  "nix.add-gc-roots": key(
    boolean,
    false,
    "Protect the shell from Nix's garbage collector.",
    works,
    { flag: "--[no-]nix-add-gc-roots" },
  ),
  "notify-if-nix-on-path": key(boolean, true, "Say when Nix is installed but not used.", works),
};
