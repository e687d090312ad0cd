/** `docker pull` and `docker reset`. */

import { homeOf } from "../../commands/container/docker.ts";
import { findDocker, imageName, pullImage } from "../../commands/container/docker_client.ts";
import { lockProject } from "../../driver/project_lock.ts";
import { CairnError } from "../../platform/error.ts";
import { exists, readDirectory, remove } from "../../platform/files/files.ts";
import { dirname, join } from "../../platform/files/path.ts";
import { stateDirectory } from "../../platform/files/state_folders.ts";
import { currentIsolation } from "../../platform/process/isolation.ts";
import type { Context } from "../../project/context.ts";
import type { CommandSession } from "../command_session.ts";

export async function pull(session: CommandSession): Promise<number> {
  const context = await hostContext(session);
  const name = imageName(context.configuration);
  await pullImage(context, await findDocker(context), name);
  return 0;
}

export async function reset(session: CommandSession): Promise<number> {
  const context = await hostContext(session);
  const own = dirname(stateDirectory(context.configuration));
  if (!exists(own)) return 0;
  using _lock = await lockProject(context);
  for (const { name } of readDirectory(own)) if (name.includes("-docker-")) remove(join(own, name));
  if (!session.line.isOn("keep-home")) remove(homeOf(context.configuration));
  return 0;
}

function hostContext(session: CommandSession): Promise<Context> {
  if (currentIsolation()?.kind !== "docker") return session.context();
  throw new CairnError("S-9779", "Cannot look after the container from inside it", {
    hint: "Run the command on the host.",
  });
}
