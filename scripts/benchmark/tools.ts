/** How each contestant is set up and called. `home` is a temporary folder of its own. */

import { join } from "node:path";
import { capture, type Variables } from "../../src/platform/process/process.ts";
import { writeFiles } from "../support/files.ts";
import { stackVariables } from "../support/haskell.ts";
import { PROGRAM, type Project } from "./project.ts";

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
}

/** A program that stays running and answers saves. */
interface Watching {
  readonly command: (project: Project) => Command;
  /** What to type after a save, if it does not watch by itself. It then needs no build either. */
  readonly reload?: string;
  /** In a line that it prints when it has nothing more to do, and in one for good code. */
  readonly idle: string;
  readonly success: string;
}

interface Setting {
  readonly home: string;
  readonly ghcVersion: string;
  readonly cairn: string;
}

export const TOOLS = { cairn, stack, cabal, ghc };
export type ToolName = "cairn" | "stack" | "cabal" | "ghc";

/** Nothing listens here. No tool needs the network, and none can be slowed by it. */
const NOWHERE = "http://127.0.0.1:9/";
const OFFLINE = {
  http_proxy: NOWHERE,
  https_proxy: NOWHERE,
  HTTP_PROXY: NOWHERE,
  HTTPS_PROXY: NOWHERE,
};

const STACK_CONFIG = `system-ghc: true
install-ghc: false
recommend-stack-upgrade: false
setup-info-locations: []
snapshot-location-base: ${NOWHERE}
casa-repo-prefix: ${NOWHERE}
urls:
  latest-snapshot: ${NOWHERE}
package-indices:
- download-prefix: ${NOWHERE}
  hackage-security:
    keyids: []
    key-threshold: 0
`;

function likeStack(name: ToolName, program: string, home: string): Tool {
  writeFiles(home, { "config.yaml": STACK_CONFIG });
  return {
    name,
    program,
    variables: { ...OFFLINE, ...stackVariables(home) },
    build: () => [program, "build"],
    runProgram: [program, "exec", "--", PROGRAM],
    exec: [program, "exec", "--", "true"],
    watch: {
      command: () => [program, "build", "--file-watch"],
      idle: "Type help",
      success: "Success!",
    },
  };
}

function cairn({ home, cairn }: Setting): Tool {
  const tool = likeStack("cairn", cairn, home);
  const command = (): Command => [cairn, "build", "--file-watch", "--explain"];
  return {
    ...tool,
    variables: { ...tool.variables, CAIRN_UNPACK_DIR: join(home, "unpacked") },
    watch: { ...tool.watch!, command, idle: "Kept warm" },
  };
}

/** Stack downloads the list of GHC's own packages unless its cache knows this GHC. */
async function stack({ home, ghcVersion }: Setting): Promise<Tool> {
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
  return likeStack("stack", "stack", home);
}

function cabal({ home }: Setting): Tool {
  // With no configuration cabal would write one that names Hackage.
  writeFiles(home, { config: "jobs: $ncpus\n" });
  return {
    name: "cabal",
    program: "cabal",
    variables: { ...OFFLINE, CABAL_DIR: home, CABAL_CONFIG: join(home, "config") },
    build: () => ["cabal", "build", "--offline", "all"],
    runProgram: ["cabal", "exec", "--offline", "--verbose=0", "--", PROGRAM],
    exec: ["cabal", "exec", "--offline", "--", "true"],
  };
}

/** The floor: one GHC for all modules, on every core, optimising as the others do by default. */
function ghc(): Tool {
  const sources = (project: Project) => ["-XHaskell2010", "-package-env=-", ...project.sources];
  const options = ["--make", "-O", "-j", "-outputdir=objects", "-o", PROGRAM];
  return {
    name: "ghc",
    program: "ghc",
    variables: {},
    build: (project) => ["ghc", ...options, ...sources(project)],
    watch: {
      command: (project) => ["ghc", "--interactive", "-ignore-dot-ghci", ...sources(project)],
      reload: ":reload",
      idle: " loaded.",
      success: "Ok, ",
    },
    runProgram: [`./${PROGRAM}`],
  };
}
