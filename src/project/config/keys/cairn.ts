/** Cairn's own settings. All sit under `cairn:`, so that Stack has one unknown key to pass over. */

import { key } from "../key.ts";
import { boolean, choice, integer } from "../shapes.ts";
import { works } from "../support.ts";

export const cairnKeys = {
  "cairn.explain": key(boolean, false, "Say why each step runs.", works, {
    flag: "--[no-]explain",
  }),
  "cairn.reuse": key(
    boolean,
    true,
    "Take modules and programs from earlier builds, of any branch or checkout.",
    works,
    { flag: "--[no-]reuse" },
  ),
  "cairn.reuse-size": key(
    integer(1),
    5120,
    "The most megabytes that the products of earlier builds take in the Stack root.",
    works,
    { scope: "user", flag: "--reuse-size MEGABYTES" },
  ),
  "cairn.shared-dependencies": key(
    boolean,
    true,
    "Give each new dependency a shared library. Set explicitly, it also holds for stored ones.",
    works,
    { flag: "--[no-]shared-dependencies" },
  ),
  "cairn.linker": key(
    choice("auto", "mold", "lld", "ghc"),
    "auto",
    "What links the project. `auto` takes mold or lld if installed, and `ghc` is GHC's own choice.",
    works,
    { flag: "--linker NAME" },
  ),
  "cairn.dynamic-watch": key(
    boolean,
    true,
    "While watching without optimisation, link programs dynamically.",
    works,
    { flag: "--[no-]dynamic-watch" },
  ),
  "cairn.warm-check": key(
    boolean,
    true,
    "While watching, have GHCi check each save first.",
    works,
    { flag: "--[no-]warm-check" },
  ),
  "cairn.resident-compiler": key(
    boolean,
    true,
    "While watching without optimisation, keep GHC running for the components that are edited.",
    works,
    { flag: "--[no-]resident-compiler" },
  ),
  "cairn.checker-memory": key(
    integer(1),
    2048,
    "The most megabytes that the warm checker or the resident compilers keep.",
    works,
    { flag: "--checker-memory MEGABYTES" },
  ),
};
