import type { Disk } from "../../engine/disk.ts";
import type { Engine } from "../../engine/engine.ts";
import type { Roots } from "../../engine/roots.ts";
import { Scheduler } from "../../engine/scheduler.ts";
import { sharedDirectory, stateDirectory } from "../../platform/files/state_folders.ts";
import type { Context } from "../../project/context.ts";
import { remoteAddress } from "../../project/modes.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import { LocalExecutor } from "./local.ts";

/** Where the actions of one round run. */
export interface Executors extends Pick<Engine, "executor" | "scheduler"> {
  /** Ends the use of a server. Later actions run on this machine. */
  readonly finish: () => void;
}

/** Loads nothing of remote execution unless the user has named a server. */
export async function openExecutors(
  context: Context,
  toolchain: Toolchain,
  roots: Roots,
  disk: Pick<Disk, "isOutput">,
): Promise<Executors> {
  const local = new LocalExecutor(toolchain, disk, {
    state: stateDirectory(context.configuration),
    shared: sharedDirectory(context.configuration),
  });
  const scheduler = new Scheduler(context.configuration.get("jobs"));
  const url = remoteAddress(context.configuration);
  if (url === undefined) {
    return { executor: context.rerun?.wrap?.(local) ?? local, scheduler, finish() {} };
  }
  const { RemoteExecutor } = await import("./remote/executor.ts");
  const executor = new RemoteExecutor(url, { context, toolchain, roots, disk, local, scheduler });
  return { executor, scheduler, finish: () => executor.finish() };
}
