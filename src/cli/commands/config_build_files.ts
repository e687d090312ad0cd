import { loadPackage } from "../../haskell/load_package.ts";
import { hpackSettings } from "../../project/config/hpack_settings.ts";
import { loadOffers } from "../../project/dependencies.ts";
import { Sources } from "../../project/sources/sources.ts";
import type { CommandSession } from "../command_session.ts";

/** Needs no compiler: the Cabal files and the lock file are the same for all. */
export async function run(session: CommandSession): Promise<number> {
  const context = await session.context();
  const { configuration, inputs, emit } = context;
  const hpack = hpackSettings(context);
  for (const { path, place } of configuration.get("packages")) {
    await loadPackage(path, { inputs, emit, place, hpack });
  }
  await loadOffers(new Sources(context), []);
  return 0;
}
