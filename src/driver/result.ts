import type { Toolchain } from "../project/toolchain/toolchain.ts";

export interface BuildResult {
  readonly executables: readonly { package: string; name: string; path: string }[];
  /** Given while watching, so that what runs after each round need not find it again. */
  readonly toolchain?: Toolchain;
}

export interface FinishedBuild extends BuildResult {
  /** The files that the build left, with the stamps that they must keep for it to stay done. */
  readonly outputs: readonly (readonly [path: string, stamp: string])[];
  /** Those of them that may be run after the build. */
  readonly programs: readonly string[];
  /** Whether the same build, with the same inputs, would have nothing at all to do. */
  readonly isRepeatable: boolean;
}
