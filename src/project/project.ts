/** Loads a project's own packages. */

import type { CabalFile } from "../haskell/cabal/cabal_file.ts";
import { resolvePackage } from "../haskell/cabal/resolve.ts";
import { loadPackage } from "../haskell/load_package.ts";
import { CairnError } from "../platform/error.ts";
import { dirname } from "../platform/files/path.ts";
import { loadToolchain } from "./compiler.ts";
import { hpackSettings } from "./config/hpack_settings.ts";
import type { Context } from "./context.ts";
import { flagsFor } from "./flags.ts";
import type { BuildRequest } from "./plan/request.ts";
import type { ProjectPackage } from "./plan/targets.ts";
import type { Toolchain } from "./toolchain/toolchain.ts";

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
