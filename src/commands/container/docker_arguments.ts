/** The arguments of `docker run`, as a pure function. */

import { CairnError } from "../../platform/error.ts";

export interface Mount {
  /** A path, or the name of a volume. */
  readonly source: string;
  readonly target: string;
  readonly options?: string;
}

export interface Container {
  /** The image's id, so that it is the very one whose outputs are used. */
  readonly image: string;
  readonly command: readonly string[];
  readonly directory: string;
  /** Of two with the same target, the later counts. */
  readonly mounts: readonly Mount[];
  readonly mountMode?: string;
  /** `NAME=VALUE`, or `NAME` for the value that the client has. */
  readonly variables: readonly string[];
  readonly user?: { readonly id: number; readonly group: number; readonly groups: number[] };
  readonly name?: string;
  readonly network?: string;
  readonly isDetached: boolean;
  readonly persists: boolean;
  readonly hasTerminal: boolean;
  readonly runArguments: readonly string[];
}

export function runArguments(container: Container): string[] {
  const { user, name, isDetached, runArguments: own } = container;
  const mounts = new Map(container.mounts.map((mount) => [mount.target, mount]));
  // Docker refuses a second network mode, and old projects choose theirs in `run-args`.
  const choosesNetwork = own.some((word) => /^--net(work)?(=|$)/.test(word));
  const network = container.network || (choosesNetwork ? undefined : "host");
  return [
    "run",
    // As process 1, Cairn would have to reap the orphans of everything that it runs.
    "--init",
    ...isDetached ? ["--detach"] : ["--interactive", ...container.hasTerminal ? ["--tty"] : []],
    ...isDetached || container.persists ? [] : ["--rm"],
    ...name ? [`--name=${name}`] : [],
    ...network ? [`--network=${network}`] : [],
    ...user ? [`--user=${user.id}:${user.group}`] : [],
    ...(user?.groups ?? []).map((group) => `--group-add=${group}`),
    `--workdir=${container.directory}`,
    ...Array.from(mounts.values(), (mount) => `--volume=${volume(mount, container.mountMode)}`),
    ...container.variables.map((entry) => `--env=${entry}`),
    ...own,
    container.image,
    ...container.command,
  ];
}

function volume({ source, target, options }: Mount, mode?: string): string {
  const unfit = [source, target].find((path) => path.includes(":"));
  if (unfit) {
    throw new CairnError("C-4503", `Cannot mount \`${unfit}\`: Docker allows no \`:\` in its path`);
  }
  return [source, target, [options, mode].filter(Boolean).join(",")].filter(Boolean).join(":");
}

/** For a log: a variable's value may be a secret. */
export function withoutValues(words: readonly string[]): string[] {
  return words.map((word, index) =>
    /^(-e|--(docker-)?env)$/.test(words[index - 1] ?? "")
      ? word.replace(/=.*/s, "=***")
      : word.replace(/^((?:-e|--(?:docker-)?env=)\w+=).*/s, "$1***")
  );
}

/** As `docker login` wants it; nothing for Docker Hub. */
export function registryOf(image: string): string | undefined {
  return /^([^/]*[.:][^/]*|localhost)\//.exec(image)?.[1];
}
