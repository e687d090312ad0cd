/** Loads a project's own packages. */

import type { CabalFile } from "../package/cabal_file.ts";
import { hpackSettings } from "../package/hpack/settings.ts";
import { loadPackage } from "../package/load.ts";
import { resolvePackage } from "../package/resolve.ts";
import type { BuildRequest } from "../plan/request.ts";
import type { ProjectPackage } from "../plan/targets.ts";
import { CairnError } from "../system/error.ts";
import { dirname } from "../system/path.ts";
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
  const toolchain = await loadToolchain(context);
  const packages = (await loadPackageFiles(context)).map((file) => ({
    directory: dirname(file.file),
    description: resolvePackage(file, {
      platform: toolchain.platform,
      compiler: toolchain.version,
      flags: flagsFor(file, context.configuration, request?.flags ?? []),
    }),
  }));
  return { toolchain, packages };
}

/** With their conditions undecided, which takes no compiler. */
export async function loadPackageFiles(context: Context): Promise<CabalFile[]> {
  const { configuration, inputs, emit } = context;
  const hpack = hpackSettings(context);
  const files = new Map<string, CabalFile>();
  for (const { path: directory, place } of configuration.get("packages")) {
    const file = await loadPackage(directory, { inputs, emit, place, hpack });
    const twin = files.get(file.name);
    if (twin) {
      const cause = `\`${dirname(twin.file)}\` and \`${directory}\` both hold \`${file.name}\``;
      throw new CairnError("S-5470", `Cannot load the project: ${cause}`, { place });
    }
    files.set(file.name, file);
  }
  return [...files.values()];
}
