/** How each contestant is set up and called. `home` is a temporary folder of its own. */

import { join } from "node:path";
import { compareVersions, parseVersion } from "../../src/haskell/cabal/version.ts";
import { remove } from "../../src/platform/files/files.ts";
import type { Variables } from "../../src/platform/process/process.ts";
import { capture } from "../../src/platform/process/tool.ts";
import { writeFiles } from "../support/files.ts";
import { stackVariables } from "../support/haskell.ts";
import { PROGRAM, type Project, type Runnable } from "./project.ts";

export type Command = readonly [program: string, ...arguments: string[]];

export interface Tool {
  readonly name: ToolName;
  readonly program: string;
  readonly variables: Variables;
  build(project: Project): Command;
  /** Runs the program as it was last built. It must not build, or it would hide a stale one. */
  readonly runProgram: Command;
  /** Runs `true` in the project's environment, if the tool can. */
  readonly exec?: Command;
  readonly watch?: Watching;
  readonly store?: Store;
}

/** Where a tool keeps the products of a project, outside that project. */
interface Store {
  empty(): void;
  /** The tool as another machine has it: with a new Stack root, and the team cache at `url`. */
  elsewhere(home: string, url: string, isWriter: boolean): Tool;
}

/** A program that stays running and answers saves. */
interface Watching {
  readonly command: (project: Project) => Command;
  /** Without optimisation, as people test. */
  readonly test: (suite: Runnable) => Command;
  readonly serve?: (server: Runnable & { readonly command: readonly string[] }) => Command;
  /** What to type after a save, if it does not watch by itself. It then needs no build either. */
  readonly reload?: string;
  /** In a line that it prints when it has nothing more to do, and in one for good code. */
  readonly idle: string;
  readonly success: string;
}

interface Setting {
  readonly home: string;
  readonly ghcVersion: string;
  /** The address of the one server that the tool may reach. */
  readonly server: string;
  readonly linker: Linker;
  readonly executables: { readonly cairn: string; readonly baseline: string };
}

/** What every tool links with. `ghc` is whichever linker GHC was set up with. */
export const LINKERS = { mold: "ld.mold", lld: "ld.lld", ghc: "ld" };
export type Linker = keyof typeof LINKERS;

function linkerOptions(linker: Linker): string[] {
  return linker === "ghc" ? [] : [`-optl-fuse-ld=${linker}`];
}

export const TOOLS = {
  cairn: (setting: Setting): Tool => cairn("cairn", setting),
  baseline: (setting: Setting): Tool => cairn("baseline", setting),
  stack,
  cabal,
  ghc,
};
export type ToolName = "cairn" | "baseline" | "stack" | "cabal" | "ghc";

/** Catches any address that no setting covers. */
function proxyVariables(server: string): Variables {
  const values = { http_proxy: server, https_proxy: server, no_proxy: "127.0.0.1" };
  return Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) => [[name, value], [name.toUpperCase(), value]]),
  );
}

/** Stack 2.9.3 replaced `package-indices` with `package-index`, and each warns of the other key. */
function stackConfiguration(server: string, hasIndexList: boolean, more: object): string {
  const index = {
    "download-prefix": server,
    "hackage-security": { "keyids": [], "key-threshold": 0 },
  };
  return JSON.stringify({
    "system-ghc": true,
    "install-ghc": false,
    "recommend-stack-upgrade": false,
    "setup-info-locations": [server],
    "snapshot-location-base": server,
    "casa-repo-prefix": server,
    "urls": { "latest-snapshot": server },
    ...hasIndexList ? { "package-indices": [index] } : { "package-index": index },
    ...more,
  });
}

function likeStack(
  name: ToolName,
  program: string,
  { home, server, linker }: Setting,
  hasIndexList = false,
): Tool {
  const linking = name === "stack"
    ? { "ghc-options": { $locals: linkerOptions(linker).join(" ") } }
    : { cairn: { linker } };
  writeFiles(home, { "config.yaml": stackConfiguration(server, hasIndexList, linking) });
  return {
    name,
    program,
    variables: { ...proxyVariables(server), ...stackVariables(home) },
    build: () => [program, "build"],
    runProgram: [program, "exec", "--", PROGRAM],
    exec: [program, "exec", "--", "true"],
    watch: {
      command: () => [program, "build", "--file-watch"],
      // Stack would otherwise watch only the suite's own package.
      test: ({ targets }) => [program, "test", "--fast", "--file-watch", "--watch-all", ...targets],
      idle: "Type help",
      success: "Success!",
    },
  };
}

function cairn(name: "cairn" | "baseline", setting: Setting): Tool {
  const tool = likeStack(name, setting.executables[name], setting);
  const unpacked = { CAIRN_UNPACK_DIR: join(setting.home, "unpacked") };
  const command = (): Command => [tool.program, "build", "--file-watch", "--explain"];
  return {
    ...tool,
    variables: { ...tool.variables, ...unpacked },
    watch: {
      ...tool.watch!,
      command,
      test: (suite) => [...tool.watch!.test(suite), "--explain"],
      serve: (
        server,
      ) => [...command(), "--fast", ...server.targets, "--exec-restart", server.command.join(" ")],
      idle: "Kept warm",
    },
    store: {
      // The rest of the Stack root is what the warm-up has left.
      empty: () => remove(join(setting.home, "cairn", "v1", "products-1")),
      elsewhere(home, url, isWriter) {
        const other = likeStack(name, tool.program, { ...setting, home });
        const cache = {
          CAIRN_CACHE_URL: url,
          CAIRN_CACHE_WRITE: `${isWriter}`,
          CAIRN_CACHE_WRITE_PROJECT: `${isWriter}`,
        };
        return { ...other, variables: { ...other.variables, ...unpacked, ...cache }, store: this };
      },
    },
  };
}

/** Stack downloads the list of GHC's own packages unless its cache knows this GHC. */
async function stack(setting: Setting): Promise<Tool> {
  const { home, ghcVersion } = setting;
  const installed = await capture("list GHC's packages", {
    program: "ghc-pkg",
    arguments: ["list", "--global", "--simple-output"],
  });
  const hints = installed.trim().split(/\s+/).map((unit) => unit.split(/-(?=[\d.]+$)/));
  writeFiles(home, {
    "pantry/global-hints-cache.yaml": JSON.stringify({
      [`ghc-${ghcVersion}`]: Object.fromEntries(hints),
    }),
  });
  const version = await capture("find Stack's version", {
    program: "stack",
    arguments: ["--numeric-version"],
  });
  const hasIndexList = compareVersions(parseVersion(version.trim())!, [2, 9, 3]) < 0;
  return likeStack("stack", "stack", setting, hasIndexList);
}

function cabal({ home, server, linker }: Setting): Tool {
  // With no configuration cabal would write one that names Hackage.
  writeFiles(home, { config: "jobs: $ncpus\n" });
  const options = ["--offline", ...linkerOptions(linker).map((option) => `--ghc-option=${option}`)];
  return {
    name: "cabal",
    program: "cabal",
    variables: { ...proxyVariables(server), CABAL_DIR: home, CABAL_CONFIG: join(home, "config") },
    build: () => ["cabal", "build", ...options, "all"],
    runProgram: ["cabal", "exec", ...options, "--verbose=0", "--", PROGRAM],
    exec: ["cabal", "exec", ...options, "--", "true"],
  };
}

/** One GHC for all modules, on every core, optimising as the others do by default. */
function ghc({ linker = "ghc" }: Partial<Setting> = {}): Tool {
  const sources = (
    of: Pick<Project, "sources">,
  ) => ["-XHaskell2010", "-package-env=-", ...of.sources];
  const ghci = (
    of: Pick<Project, "sources">,
  ): Command => ["ghc", "--interactive", "-ignore-dot-ghci", ...sources(of)];
  const options = [
    "--make",
    "-O",
    "-j",
    "-outputdir=objects",
    "-o",
    PROGRAM,
    ...linkerOptions(linker),
  ];
  return {
    name: "ghc",
    program: "ghc",
    variables: {},
    build: (project) => ["ghc", ...options, ...sources(project)],
    watch: {
      command: ghci,
      test: ghci,
      serve: ghci,
      reload: ":reload",
      // GHC 9.10 says "reloaded." where older ones say "loaded.".
      idle: "loaded.",
      success: "Ok, ",
    },
    runProgram: [`./${PROGRAM}`],
  };
}
