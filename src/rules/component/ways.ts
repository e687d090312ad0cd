/** The ways in which GHC builds code, and which of them a component needs. */

import type { Component } from "../../haskell/cabal/description.ts";

export type Way = "static" | "shared" | "profiled";

/** What stands before `o` and `hi` in a way's file names. */
export const WAY_PREFIX: Readonly<Record<Way, string>> = {
  static: "",
  shared: "dyn_",
  profiled: "p_",
};

/** One run of GHC. With two ways it makes both from one compilation. */
export type Pass = readonly [Way] | readonly ["static", "shared"];

interface Demands {
  readonly isDevelopment?: boolean;
  /** Whether GHC loads shared libraries and objects to run code. */
  readonly dynamicCompiler: boolean;
  /** Whether the component's own modules run code. */
  readonly runsCode: boolean;
  /** For a library, whether anything loads it; for a program, whether it is linked dynamically. */
  readonly shared: boolean;
  readonly profiled: boolean;
}

/** In order: the way that GHC itself can run comes before one that needs it. */
export function passesFor(component: Component, demands: Demands): Pass[] {
  if (demands.isDevelopment) return [["shared"]];
  const { dynamicCompiler, runsCode, shared, profiled } = demands;
  const loadsShared = runsCode && dynamicCompiler;
  const both: Pass[] = component.ghcSharedOptions.length > 0
    ? [["static"], ["shared"]]
    : [["static", "shared"]];
  if (component.kind === "library") {
    const passes: Pass[] = shared || loadsShared ? both : [["static"]];
    return profiled ? [...passes, ["profiled"]] : passes;
  }
  if (profiled) {
    return runsCode ? [[dynamicCompiler ? "shared" : "static"], ["profiled"]] : [["profiled"]];
  }
  return shared ? [["shared"]] : loadsShared ? [["static", "shared"]] : [["static"]];
}
