import { parseVersion } from "../haskell/cabal/version.ts";
import { CairnError } from "../platform/error.ts";
import { exists } from "../platform/files/files.ts";
import type { Context } from "./context.ts";
import { findToolchain } from "./toolchain/find.ts";
import { sourceBuildOf, type WantedCompiler } from "./toolchain/naming.ts";
import type { Toolchain } from "./toolchain/toolchain.ts";

export async function loadToolchain(context: Context): Promise<Toolchain> {
  const { configuration, inputs, emit, signal } = context;
  return await findToolchain(await wantedCompiler(context), configuration, inputs, emit, signal);
}

/** The GHC that the `compiler` key names, or else the snapshot. */
export async function wantedCompiler(context: Context): Promise<WantedCompiler> {
  const { configuration } = context;
  if (configuration.isGlobalProject && !exists(configuration.projectFile)) {
    await (await import("./global_project.ts")).startGlobalProject(context);
  }
  const snapshot = configuration.get("snapshot");
  const compiler = configuration.get("compiler") ??
    (snapshot.kind === "compiler"
      ? snapshot.compiler
      : await (await import("./sources/snapshot_chain.ts")).snapshotCompiler(context));
  const wanted = sourceBuildOf(compiler) ?? parseVersion(compiler.replace(/^ghc-/, ""));
  if (wanted) return wanted;
  const cause = "it is neither a release of GHC nor `ghc-git-COMMIT-FLAVOUR`";
  throw new CairnError("S-204", `Cannot use the compiler \`${compiler}\`: ${cause}`, {
    place: configuration.place("compiler") ?? configuration.place("snapshot"),
  });
}
