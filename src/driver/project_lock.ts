import { lock } from "../platform/files/lock.ts";
import { join } from "../platform/files/path.ts";
import type { Configuration } from "../project/config/configuration.ts";
import type { Context } from "../project/context.ts";

/** Held by whatever writes a project's outputs. `purge` removes it last of all. */
export function lockProject({ configuration, emit, signal }: Context): Promise<Disposable> {
  const text = `Waiting for another build of \`${configuration.projectRoot}\``;
  return lock(projectLockFile(configuration), {
    signal,
    onWait: () => emit({ kind: "message", level: "info", text }),
  });
}

export function projectLockFile({ workDirectory }: Configuration): string {
  return join(workDirectory, "cairn", "lock");
}
