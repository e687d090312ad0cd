/** Loads a project's own packages. */

import { hpackSettings } from "../package/hpack/settings.ts";
import { loadPackage } from "../package/load.ts";
import { resolvePackage } from "../package/resolve.ts";
import type { BuildRequest } from "../plan/request.ts";
import type { ProjectPackage } from "../plan/targets.ts";
import { CairnError } from "../system/error.ts";
import type { Toolchain } from "../toolchain/toolchain.ts";
import { loadToolchain } from "./compiler.ts";
import type { Context } from "./context.ts";
import { flagsFor } from "./flags.ts";

export interface Project {
  readonly toolchain: Toolchain;
  readonly packages: readonly ProjectPackage[];
}

export async function loadProject(
  context: Context,
  request?: Pick<BuildRequest, "flags">,
): Promise<Project> {
  const { configuration, inputs, emit } = context;
  const toolchain = await loadToolchain(context);
  const hpack = hpackSettings(context);
  const packages = new Map<string, ProjectPackage>();
  for (const { path: directory, place } of configuration.get("packages")) {
    const file = await loadPackage(directory, { inputs, emit, place, hpack });
    const twin = packages.get(file.name);
    if (twin) {
      const cause = `\`${twin.directory}\` and \`${directory}\` both hold \`${file.name}\``;
      throw new CairnError(`Cannot load the project: ${cause}`, { place });
    }
    const description = resolvePackage(file, {
      platform: toolchain.platform,
      compiler: toolchain.version,
      flags: flagsFor(file, configuration, request?.flags ?? []),
    });
    packages.set(file.name, { directory, description });
  }
  return { toolchain, packages: [...packages.values()] };
}
