/** What the command line asks of a build, besides the settings that are also configuration keys. */
export interface BuildRequest {
  /** In Stack's target syntax. None means every project package. */
  readonly targets: readonly string[];
  /** Packages that are targets too, if the snapshot or `extra-deps` still has them. */
  readonly ifOffered?: readonly string[];
  /** The folder that relative targets start from. */
  readonly directory: string;
  /** From `--flag`, in order. The package `*` is every package that has the flag. */
  readonly flags: readonly { package: string; flag: string; value: boolean }[];
  /** From `--pedantic`, `--fast` and `--ghc-options`, in that order, split into words. */
  readonly ghcOptions: readonly string[];
  /** From `--PROG-option`, as Cabal's configure step would take them. */
  readonly programOptions?: readonly string[];
  /** From `--profile` and `--trace`, for the runtime of test suites and benchmarks. */
  readonly runtimeOptions?: readonly string[];
  /** From `--only-dependencies`, `--only-snapshot` and `--only-locals`. */
  readonly subset?: "dependencies" | "snapshot" | "locals";
  /** Keep only the targets that the differences from this Git revision can reach. */
  readonly changedSince?: string;
  /** Keep only this share of the suites. */
  readonly shard?: Shard;
  /** Say what would be built, and build nothing. */
  readonly dryRun: boolean;
  /** Also follow the files of project packages that no target needs. */
  readonly watchAll: boolean;
  /** Build every library in the shared way too, for an interpreter to load. */
  readonly shared?: boolean;
  /** Only check types, apart from the outputs of real builds. */
  readonly checking?: boolean;
}

export interface Shard {
  /** From 1 to `count`. */
  readonly index: number;
  readonly count: number;
}

/** A build of the targets with no options. */
export function plainRequest(directory: string, targets: readonly string[]): BuildRequest {
  return { targets, directory, flags: [], ghcOptions: [], dryRun: false, watchAll: false };
}
