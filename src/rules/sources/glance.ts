import { TrackedDisk } from "../../engine/tracked_disk.ts";
import type { Component, Package } from "../../haskell/cabal/description.ts";
import { CairnError } from "../../platform/error.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { join } from "../../platform/files/path.ts";
import { ComponentPaths } from "../paths.ts";
import { ComponentSources } from "./sources.ts";

/** For choices that only cost time if they are wrong: what this reads is no input of the build. */
export function mayRunCode(
  owner: Package,
  components: readonly Component[],
  source: string,
  ghcOptions: readonly string[],
): boolean {
  const paths = new ComponentPaths(source, join(source, ".unbuilt"));
  const disk = new TrackedDisk(new Inputs(), [], source);
  return components.filter(({ buildable }) => buildable).some((component) => {
    try {
      return new ComponentSources({ owner, component, ghcOptions, paths, disk }).runsCode;
    } catch (error) {
      // Such a component fails before it could run anything.
      if (error instanceof CairnError) return false;
      throw error;
    }
  });
}
