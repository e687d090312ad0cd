/** Where Stack keeps its files, as pure functions of the platform and its variables. */

import { CairnError } from "../../platform/error.ts";
import { pathsOf } from "../../platform/files/path.ts";

export interface Host {
  /** As Cabal names it. */
  readonly os: string;
  /** The current folder. */
  readonly directory: string;
  readonly variable: (name: string) => string | undefined;
}

interface Roots {
  readonly stackRoot: string;
  readonly userConfigFile: string;
  readonly systemConfigFile?: string;
}

/** `option` is the value of `--stack-root`. */
export function locateRoots(host: Host, option?: string): Roots {
  const { join, resolve } = pathsOf(host);
  const chosen = option === undefined
    ? absolutePathIn(host, "STACK_ROOT")
    : resolve(host.directory, option);
  const followsXdg = !chosen && Boolean(host.variable("STACK_XDG"));
  const stackRoot = chosen ??
    (followsXdg ? xdgFolder(host, "XDG_DATA_HOME", ".local/share") : userFolder(host, "stack"));
  const configRoot = followsXdg ? xdgFolder(host, "XDG_CONFIG_HOME", ".config") : stackRoot;
  return {
    stackRoot,
    userConfigFile: absolutePathIn(host, "STACK_CONFIG") ?? join(configRoot, "config.yaml"),
    systemConfigFile: absolutePathIn(host, "STACK_GLOBAL_CONFIG") ??
      (host.os === "windows" ? undefined : "/etc/stack/config.yaml"),
  };
}

/** `option` is the value of `--stack-yaml`. Without a result, the global project applies. */
export function locateProjectFile(
  host: Host,
  option: string | undefined,
  isFile: (path: string) => boolean,
): string | undefined {
  const { dirname, join, resolve } = pathsOf(host);
  const chosen = option ?? (host.variable("STACK_YAML") || undefined);
  if (chosen !== undefined) return resolve(host.directory, chosen);
  for (let directory = host.directory;; directory = dirname(directory)) {
    const candidate = join(directory, "stack.yaml");
    if (isFile(candidate)) return candidate;
    if (dirname(directory) === directory) return undefined;
  }
}

export function globalProjectFile(host: Host, stackRoot: string): string {
  return pathsOf(host).join(stackRoot, "global-project", "stack.yaml");
}

export function defaultProgramsPath(host: Host, stackRoot: string): string {
  const local = host.os === "windows" && host.variable("LOCALAPPDATA");
  const { join } = pathsOf(host);
  return local ? join(local, "Programs", "stack") : join(stackRoot, "programs");
}

export function defaultBinPath(host: Host): string {
  return pathsOf(host).join(userFolder(host, "local"), "bin");
}

function userFolder(host: Host, name: string): string {
  return pathsOf(host).join(home(host), host.os === "windows" ? name : `.${name}`);
}

/** The XDG specification says to ignore a relative path. */
function xdgFolder(host: Host, variable: string, belowHome: string): string {
  const { isAbsolute, join } = pathsOf(host);
  const base = host.variable(variable);
  if (base && isAbsolute(base)) return join(base, "stack");
  return join(home(host), host.os === "windows" ? "" : belowHome, "stack");
}

function home(host: Host): string {
  const name = host.os === "windows" ? "APPDATA" : "HOME";
  const value = host.variable(name);
  if (value) return pathsOf(host).resolve(host.directory, value);
  throw new CairnError("C-1106", `Cannot find your home folder: \`${name}\` is not set`);
}

function absolutePathIn(host: Host, variable: string): string | undefined {
  const { isAbsolute, resolve } = pathsOf(host);
  const value = host.variable(variable);
  if (!value) return undefined;
  if (isAbsolute(value)) return resolve(value);
  throw new CairnError(
    "S-9437",
    `Cannot use \`${variable}\`: \`${value}\` is not an absolute path`,
  );
}
