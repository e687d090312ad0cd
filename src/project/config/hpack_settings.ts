import type { Regeneration } from "../../haskell/hpack/settings.ts";
import { basename, join } from "../../platform/files/path.ts";
import type { Configuration } from "./configuration.ts";

/** Raise the number when the same inputs start to give another Cabal file. */
const MEMO_FOLDER = "hpack-v1";

export function hpackSettings(
  { configuration, signal }: { configuration: Configuration; signal: AbortSignal },
): Regeneration {
  const { stackRoot, workDirectory } = configuration;
  return {
    executable: configuration.get("with-hpack"),
    force: configuration.get("hpack-force"),
    defaultsDirectory: join(stackRoot, "cairn", "hpack-defaults-v1"),
    memoDirectory: join(workDirectory, "cairn", MEMO_FOLDER),
    workFolder: basename(workDirectory),
    signal,
  };
}
