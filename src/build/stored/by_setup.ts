/** Makes an entry of the store through the package's Setup program. */

import { remove } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { SetupBuild } from "../setup/setup_build.ts";
import type { Workshop } from "../workshop.ts";
import { BUILD_FOLDER, type Order } from "./order.ts";

/** Gives the finished folder. */
export async function fillEntry(workshop: Workshop, order: Order): Promise<string> {
  const { planned, needs, source, entry, staging } = order;
  const directory = join(source, BUILD_FOLDER);
  // Cabal cannot tell what a stopped build left half written.
  remove(directory);
  const setup = new SetupBuild(workshop, { planned, needs, source, directory, prefix: entry });
  await setup.prepare();
  return await setup.perform("it is not in the store", async (job) => {
    await setup.configure(job);
    await setup.build(job);
    return await setup.install(job, staging);
  });
}
