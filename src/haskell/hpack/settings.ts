import type { Inputs } from "../../platform/files/inputs.ts";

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
