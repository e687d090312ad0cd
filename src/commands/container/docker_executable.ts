/** Which Cairn runs in a container, and what has to be mounted for it. */

import { CairnError } from "../../platform/error.ts";
import { dirname, resolve } from "../../platform/files/path.ts";
import { ownCommand, ownExecutable } from "../../platform/process/launcher.ts";
import { capture } from "../../platform/process/tool.ts";
import type { Context } from "../../project/context.ts";
import type { Container, Mount } from "./docker_arguments.ts";
import type { Image } from "./docker_client.ts";

/** On the container's `PATH`, so that hooks can call Cairn too. */
export const HOST_BIN = "/opt/host/bin";

const GO_ARCHITECTURES = { x86_64: "amd64", aarch64: "arm64" };

type Guest = Pick<Container, "command" | "mounts" | "variables">;

export async function guestOf(context: Context, image: Image, isOwnUser: boolean): Promise<Guest> {
  const { configuration, inputs } = context;
  const choice = configuration.get("docker.stack-exe") ?? "host";
  const place = configuration.place("docker.stack-exe");
  if (choice === "image") return { command: ["cairn"], mounts: [], variables: [] };
  if (choice !== "host" && choice !== "download") {
    const path = resolve(place ? configuration.projectRoot : ".", choice);
    if (inputs.presence(path) === "executable") return mounted(path);
    throw new CairnError("C-4505", `Cannot use \`stack-exe\`: there is no program \`${path}\``, {
      place,
    });
  }

  const platform = `${Deno.build.os}/${GO_ARCHITECTURES[Deno.build.arch]}`;
  if (platform !== image.platform) {
    const cause = `it is for \`${platform}\`, and the image for \`${image.platform}\``;
    throw new CairnError("S-6894", `Cannot run this Cairn in the container: ${cause}`, {
      place,
      hint: "Set `stack-exe` under `docker` to the path of one that fits, or to `image`.",
    });
  }
  const executable = ownExecutable();
  if (!executable) return await fromSource(context);
  if (Deno.build.standalone || !isOwnUser) return mounted(executable);
  // The packed executable has unpacked itself here already, and trusts only a folder of its user's.
  const unpacked = dirname(dirname(Deno.execPath()));
  return mounted(executable, [inPlace(unpacked)], [`CAIRN_UNPACK_DIR=${unpacked}`]);
}

export function inPlace(path: string, options?: string): Mount {
  return { source: path, target: path, options };
}

function mounted(source: string, mounts: Mount[] = [], variables: string[] = []): Guest {
  const target = `${HOST_BIN}/cairn`;
  return { command: [target], mounts: [{ source, target, options: "ro" }, ...mounts], variables };
}

/** Deno, the source and the libraries in Deno's cache. */
async function fromSource({ signal }: Context): Promise<Guest> {
  const command = ownCommand();
  const invocation = { program: Deno.execPath(), arguments: ["info", "--json"] };
  const { denoDir } = JSON.parse(await capture("find Deno's cache", invocation, { signal }));
  return {
    command,
    mounts: [inPlace(Deno.execPath(), "ro"), inPlace(dirname(command.at(-1)!)), inPlace(denoDir)],
    variables: [`DENO_DIR=${denoDir}`, "DENO_NO_UPDATE_CHECK=1"],
  };
}
