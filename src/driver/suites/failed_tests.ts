/** What has failed in a suite and has not passed since. A suite with no such thing has no file. */

import type { Framework } from "../../haskell/test_output/findings.ts";
import { tolerate } from "../../platform/error.ts";
import { readState, remove, writeState } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { stateDirectory } from "../../platform/files/state_folders.ts";
import { quickHash } from "../../platform/hash.ts";
import type { Context } from "../../project/context.ts";

export interface FailedTests {
  readonly framework?: Framework;
  /** Empty if they are not all known, so that the whole suite counts as failed. */
  readonly tests: readonly { readonly name: string; readonly filter: string }[];
}

export function readFailed(context: Context, suite: string): FailedTests | undefined {
  const specimen = { tests: [{ name: "", filter: "" }] };
  return tolerate(() => readState<FailedTests>(fileOf(context, suite), specimen));
}

/** A verdict is worth more than this record, so a disk that refuses it is no failure. */
export function writeFailed(context: Context, suite: string, failed?: FailedTests): void {
  const file = fileOf(context, suite);
  tolerate(() => failed ? writeState(file, failed) : remove(file));
}

function fileOf({ configuration }: Context, suite: string): string {
  return join(stateDirectory(configuration), "failed-tests-1", `${quickHash(suite)}.json`);
}
