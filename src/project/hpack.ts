/** How the configuration wants `package.yaml` files read. */

import type { Regeneration } from "../package/load.ts";
import { basename, join } from "../system/path.ts";
import type { Context } from "./context.ts";
import { RECIPE_VERSION, sharedDirectory, stateDirectory } from "./layout.ts";

export function hpackSettings({ configuration, signal }: Context): Regeneration {
  return {
    executable: configuration.get("with-hpack"),
    force: configuration.get("hpack-force"),
    defaultsDirectory: join(sharedDirectory(configuration), "hpack-defaults"),
    memoDirectory: join(stateDirectory(configuration), "hpack"),
    workFolder: basename(configuration.workDirectory),
    recipe: RECIPE_VERSION,
    signal,
  };
}
