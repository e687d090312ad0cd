import type { Configuration } from "../../config/configuration.ts";
import type { Inputs } from "../../system/inputs.ts";
import { basename, join } from "../../system/path.ts";

/** What reading a `package.yaml` needs besides its folder. */
export interface HpackOptions {
  readonly inputs: Inputs;
  /** Where `defaults` from GitHub are kept once they are downloaded. */
  readonly defaultsDirectory: string;
  /** The address that serves the files of GitHub's repositories. */
  readonly githubFiles?: string;
  /** Wildcards stay out of folders of this name: no output of a build may become its input. */
  readonly workFolder?: string;
  /** Replace a Cabal file that was edited by hand or made by a newer Hpack. */
  readonly force?: boolean;
  readonly signal?: AbortSignal;
}

/** What keeping a Cabal file up to date needs besides. */
export interface Regeneration extends Omit<HpackOptions, "inputs"> {
  /** An outside Hpack to run instead of Cairn's own. */
  readonly executable?: string;
  /** Where to remember what each Cabal file was made from. */
  readonly memoDirectory: string;
}

export const PACKAGE_YAML = "package.yaml";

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
