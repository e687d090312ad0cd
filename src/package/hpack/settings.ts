import type { Inputs } from "../../system/inputs.ts";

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

export const PACKAGE_YAML = "package.yaml";
