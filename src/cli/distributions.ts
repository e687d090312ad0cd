/** What `sdist` and `upload` both do with a package before it leaves the project. */

import { loadAvailable, versionsOf } from "../commands/inspect/available.ts";
import { checkPackage, type Purpose } from "../commands/publish/checks.ts";
import { type Distribution, makeDistribution } from "../commands/publish/distribution.ts";
import type { CabalFile } from "../haskell/cabal/cabal_file.ts";
import { loadPackage } from "../haskell/load_package.ts";
import { writeFiles } from "../platform/archives/archive.ts";
import { remove, writeAtomically } from "../platform/files/files.ts";
import { lock } from "../platform/files/lock.ts";
import { dirname, join, relative, resolve } from "../platform/files/path.ts";
import { stateDirectory } from "../platform/files/state_folders.ts";
import { hpackSettings } from "../project/config/hpack_settings.ts";
import type { Context } from "../project/context.ts";
import { loadPackageFiles } from "../project/project.ts";
import type { CommandSession } from "./command_session.ts";

export function packageIn(
  session: CommandSession,
  context: Context,
  folder: string,
): Promise<CabalFile> {
  const directory = resolve(session.options.directory, folder);
  return loadPackage(directory, { ...context, hpack: hpackSettings(context) });
}

export function pack(context: Context, { file }: CabalFile): Promise<Distribution> {
  return makeDistribution(context, file, async () => versionsOf(await loadAvailable(context)));
}

/** Checks and tests a distribution, and copies it, as the flags say. */
export async function examine(
  session: CommandSession,
  context: Context,
  distribution: Distribution,
  purpose: Purpose,
): Promise<void> {
  const { line, options } = session;
  const { id, cabal, files, tarball } = distribution;
  if (!line.isOn("ignore-check")) checkPackage(cabal, files, purpose, context.emit);
  if (line.isOn("test-tarball")) await buildAndTest(session, context, distribution);
  const folder = line.value("tar-dir");
  if (folder) writeAtomically(resolve(options.directory, folder, `${id}.tar.gz`), tarball);
}

/** Builds the project with the unpacked files in the package's place, in a work folder of its own. */
async function buildAndTest(
  session: CommandSession,
  context: Context,
  { id, cabal: { description: { name } }, files }: Distribution,
): Promise<void> {
  const { configuration, signal } = context;
  const scratch = join(stateDirectory(configuration), "tarball");
  using _lock = await lock(`${scratch}.lock`, { signal });
  const others = (await loadPackageFiles(context)).filter((file) => file.name !== name);
  const unpacked = join(scratch, id);
  remove(scratch);
  writeFiles(unpacked, files);
  const overrides = [
    ...[unpacked, ...others.map(({ file }) => dirname(file))]
      .map((value) => ({ key: "packages" as const, value })),
    { key: "work-dir" as const, value: relative(configuration.projectRoot, join(scratch, "work")) },
    { key: "build.test" as const, value: "true" },
  ].map((setting) => ({ ...setting, flag: "--test-tarball" }));
  const options = { ...session.options, flags: [...session.options.flags ?? [], ...overrides] };
  const { build } = await import("../driver/build.ts");
  const { roundOptions } = await import("./request.ts");
  await build(await session.context(undefined, options), roundOptions(session, [name]).request);
  // After a failure the files stay, since the errors point into them.
  remove(scratch);
}
