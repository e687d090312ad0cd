/** Gets the project's image, and says how to run Cairn in a container of it. */

import { CairnError } from "../../platform/error.ts";
import { exists, makeDirectory, replaceFile } from "../../platform/files/files.ts";
import { isInside, join, resolve } from "../../platform/files/path.ts";
import { hostPlatform } from "../../platform/platform.ts";
import { MOUNTS_VARIABLE } from "../../platform/process/isolation.ts";
import type { Invocation } from "../../platform/process/process.ts";
import type { Configuration, Origin } from "../../project/config/configuration.ts";
import { locateRoots } from "../../project/config/locations.ts";
import type { Context } from "../../project/context.ts";
import { type Container, type Mount, runArguments } from "./docker_arguments.ts";
import { findDocker, imageName, obtainImage } from "./docker_client.ts";
import { guestOf, HOST_BIN, inPlace } from "./docker_executable.ts";
import { type InnerCommand, isolationVariables, SETTING_VARIABLES } from "./inner_command.ts";

/** What Docker gives an image that sets no `PATH`. */
const USUAL_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

/** The host's would hide the image's own. */
const SYSTEM_FOLDER = /^\/(|etc|opt|var|dev|proc|sys|(usr(\/local)?\/?)?(s?bin|lib(32|64)?)?)$/;

/** The container's `HOME`, which lasts from run to run. */
export function homeOf({ workDirectory }: Configuration): string {
  return join(workDirectory, "cairn", "docker", "home");
}

export async function enterDocker(context: Context, inner: InnerCommand): Promise<Invocation> {
  const { configuration } = context;
  if (hostPlatform.os === "windows") {
    throw new CairnError(
      "C-4501",
      "Cannot use Docker: a container cannot have the paths of Windows",
      {
        place: configuration.place("docker.enable"),
        hint: "Run Cairn under WSL, or pass `--no-docker`.",
      },
    );
  }
  const name = imageName(configuration);
  const ownMounts = configuration.settings("docker.mount").flatMap(({ value, origin }) =>
    (value as string[]).map((text) => parseMount(text, origin, configuration.projectRoot))
  ).reverse();
  const program = await findDocker(context);
  const image = await obtainImage(context, program, name);
  // A remote engine's files are not this user's.
  const setsUser = configuration.get("docker.set-user") ??
    !Deno.env.get("DOCKER_HOST")?.startsWith("tcp://");
  const guest = await guestOf(context, image, setsUser);

  const home = prepareHome(configuration);
  const files = configurationFiles(configuration, inner);
  const shared = mountsFor(configuration, inner, Object.values(files));
  const variables = {
    ...isolationVariables("docker", image.id, configuration.projectRoot),
    [MOUNTS_VARIABLE]: shared.map(({ target }) => target).join(":"),
    ...files,
    STACK_ROOT: configuration.stackRoot,
    STACK_IN_CONTAINER: "1",
    HOME: home,
    PWD: inner.directory,
    PATH: [HOST_BIN, join(home, ".local", "bin"), image.searchPath ?? USUAL_PATH].join(":"),
  };
  const inherited = ["USER", "TERM", "SSH_AUTH_SOCK", ...SETTING_VARIABLES, ...inner.variables];
  const container: Container = {
    image: image.id,
    command: [...guest.command, ...inner.words],
    directory: inner.directory,
    mounts: [...shared, ...guest.mounts, ...ownMounts],
    mountMode: configuration.get("docker.mount-mode"),
    variables: [
      ...Object.entries(variables).map((entry) => entry.join("=")),
      ...inherited.filter((name) => Deno.env.has(name)),
      ...guest.variables,
      ...configuration.get("docker.env"),
    ],
    user: setsUser ? ownUser() : undefined,
    name: configuration.get("docker.container-name"),
    network: configuration.get("docker.network"),
    isDetached: configuration.get("docker.detach"),
    persists: configuration.get("docker.persist"),
    // A container's terminal joins stdout and stderr, so it must be the same one for all.
    hasTerminal: [Deno.stdin, Deno.stdout, Deno.stderr].every((stream) => stream.isTerminal()),
    runArguments: configuration.get("docker.run-args"),
  };
  return { program, arguments: runArguments(container), directory: configuration.projectRoot };
}

/** Docker would create a missing folder as root. */
function prepareHome(configuration: Configuration): string {
  const home = homeOf(configuration);
  makeDirectory(home);
  const keys = join(Deno.env.get("HOME") ?? home, ".ssh");
  const link = join(home, ".ssh");
  if (exists(keys) && !exists(link)) {
    replaceFile(link, (temporary) => Deno.symlinkSync(keys, temporary));
  }
  return home;
}

/** Variables that lead the Cairn inside to the files that were read here. */
function configurationFiles(
  configuration: Configuration,
  inner: InnerCommand,
): Record<string, string> {
  const variable = (name: string) => Deno.env.get(name);
  const host = { os: hostPlatform.os, directory: inner.directory, variable };
  const files = {
    STACK_CONFIG: configuration.userConfigFile,
    STACK_GLOBAL_CONFIG: locateRoots(host, configuration.stackRoot).systemConfigFile,
    STACK_YAML: variable("STACK_YAML") && configuration.projectFile,
  };
  return Object.fromEntries(
    Object.entries(files).filter((entry): entry is [string, string] =>
      Boolean(entry[1]) && exists(entry[1]!)
    ),
  );
}

/** Each is mounted at its own path, so that messages and saved state mean the same outside. */
function mountsFor(configuration: Configuration, inner: InnerCommand, files: string[]): Mount[] {
  const usable = (paths: (string | undefined)[]) =>
    paths.filter((path): path is string => Boolean(path && exists(path)))
      .filter((path) => !SYSTEM_FOLDER.test(path));
  // These may be links that lead out of each other, so each is mounted even inside another.
  const { stackRoot, projectRoot, workDirectory } = configuration;
  const main = usable([Deno.env.get("HOME"), stackRoot, projectRoot, workDirectory]);
  const others = usable([
    ...configuration.get("packages").map(({ path }) => path),
    ...configuration.get("extra-deps").flatMap((each) => "path" in each ? [each.path] : []),
    ...inner.folders,
    inner.directory,
    Deno.env.get("SSH_AUTH_SOCK"),
  ]);
  const isOutside = (folders: string[]) => (path: string) =>
    !folders.some((folder) => isInside(folder, path));
  return [
    ...[...main, ...others.filter(isOutside(main))].map((path) => inPlace(path)),
    ...files.filter(isOutside([...main, ...others])).map((path) => inPlace(path, "ro")),
  ];
}

/** A relative path starts at the project if a file has it, and else at the current folder. */
function parseMount(text: string, origin: Origin, projectRoot: string): Mount {
  const place = "file" in origin ? origin : undefined;
  const [written = "", target, options, extra] = text.split(":");
  // With a target, a bare name is that of a volume.
  const isPath = target === undefined || /^\.|\//.test(written);
  const source = isPath ? resolve(place ? projectRoot : ".", written) : written;
  if (written && extra === undefined && (target ?? source).startsWith("/")) {
    return { source, target: target ?? source, options };
  }
  throw new CairnError(
    "C-4502",
    `Cannot mount \`${text}\`: it is not \`PATH\` or \`HOST:/CONTAINER\``,
    { place },
  );
}

function ownUser(): Container["user"] {
  const [id, group] = [Deno.uid()!, Deno.gid()!];
  return { id, group, groups: process.getgroups!().filter((each) => each !== group) };
}
