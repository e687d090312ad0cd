/** Makes an entry of the store through the package's Setup program. */

import { perform } from "../../engine/engine.ts";
import { join, stagedPath } from "../../platform/files/path.ts";
import { type Build, engineFor } from "../build.ts";
import { SetupBuild } from "../setup/setup_build.ts";
import { BUILD_FOLDER, type NewEntry } from "./new_entry.ts";

/** Gives the finished folder. */
export async function fillEntry(build: Build, entry: NewEntry): Promise<string> {
  const setup = await storedSetup(build, entry);
  const engine = engineFor(build, entry.planned.components[0]!);
  await perform(
    { ...engine, forced: "it is not in the store" },
    setup.action([], {}, entry.staging),
  );
  const root = stagedPath(entry.staging, entry.entry);
  await setup.register(root);
  return root;
}

export function storedSetup(
  build: Build,
  { planned, needs, source, entry: prefix }: Omit<NewEntry, "edition">,
): Promise<SetupBuild> {
  const directory = join(source, BUILD_FOLDER);
  return SetupBuild.prepare(build, { planned, needs, source, directory, prefix });
}
