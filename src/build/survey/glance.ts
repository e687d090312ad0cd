import type { Component, Package } from "../../haskell/cabal/description.ts";
import { CairnError } from "../../platform/error.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { join } from "../../platform/files/path.ts";
import { Site } from "../site.ts";
import { Tracker } from "../steps/tracker.ts";
import { Survey } from "./survey.ts";

/** For choices that only cost time if they are wrong: what this reads is no input of the build. */
export function mayRunCode(
  owner: Package,
  components: readonly Component[],
  source: string,
  ghcOptions: readonly string[],
): boolean {
  const site = new Site(source, join(source, ".unbuilt"));
  const tracker = new Tracker(new Inputs(), [], source);
  return components.filter(({ buildable }) => buildable).some((component) => {
    try {
      return new Survey({ owner, component, ghcOptions, site, tracker }).runsCode;
    } catch (error) {
      // Such a component fails before it could run anything.
      if (error instanceof CairnError) return false;
      throw error;
    }
  });
}
