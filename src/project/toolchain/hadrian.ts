/** Builds a binary distribution of GHC from a commit, with GHC's own build system. */

import { CairnError } from "../../platform/error.ts";
import {
  exists,
  makeDirectory,
  readDirectory,
  writeAtomically,
} from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { delimiter, join, resolve } from "../../platform/files/path.ts";
import { checkOut, GIT_VARIABLES, type Tool } from "../../platform/network/git.ts";
import { showUrl } from "../../platform/network/http_client.ts";
import { hostPlatform } from "../../platform/platform.ts";
import { ownCommand } from "../../platform/process/launcher.ts";
import { type Invocation, quoteForShell } from "../../platform/process/process.ts";
import { capture } from "../../platform/process/tool.ts";
import type { Configuration } from "../config/configuration.ts";
import type { SourceBuild } from "./naming.ts";

/** What the installer lends to the making of an archive. */
export interface Workbench {
  /** Removed once the compiler is installed, or has failed to be. */
  readonly scratch: string;
  readonly searchPath: readonly string[];
  readonly signal?: AbortSignal;
  step(action: string, work: () => Promise<unknown>): Promise<void>;
  run(action: string, invocation: Invocation): Promise<void>;
  failure(cause: string): CairnError;
}

/** How GHC's tree is driven on a platform. Of `builders`, the first that exists is used. */
export function entryPoints(
  os: string,
): { boot: string[]; configure: string[]; builders: string[] } {
  return os === "windows"
    ? {
      boot: ["python3", "boot"],
      configure: ["sh", "configure", "--enable-tarballs-autodownload"],
      builders: ["hadrian/build-stack.bat", "hadrian/build.stack.bat"],
    }
    : {
      boot: ["./boot"],
      configure: ["./configure", ...os === "osx" ? ["--with-intree-gmp"] : []],
      builders: ["hadrian/build-stack", "hadrian/build.stack.sh"],
    };
}

/** Gives the path of the archive. */
export async function buildDistribution(
  { commit, flavour }: SourceBuild,
  configuration: Configuration,
  bench: Workbench,
): Promise<string> {
  const tree = await clone(commit, configuration, bench);
  const { boot, configure, builders } = entryPoints(hostPlatform.os);
  const builder = builders.find((path) => exists(join(tree, path)));
  if (!builder) throw bench.failure(`the commit has no \`${builders[0]}\``);
  if (!exists(join(tree, "boot"))) throw bench.failure("the commit has no `boot` script");

  const tools = join(bench.scratch, "tools");
  const cairn = [standInForStack(tools, configuration), "--stack-yaml=hadrian/stack.yaml"];
  const variables = {
    ...GIT_VARIABLES,
    PATH: [tools, ...bench.searchPath].join(delimiter),
    STACK_ROOT: configuration.stackRoot,
    STACK_YAML: undefined,
  };
  const run = (action: string, [name, ...words]: string[]) => {
    const program = name!.includes("/") ? resolve(tree, name!) : name!;
    return bench.run(action, { program, arguments: words, directory: tree, variables });
  };
  await run("boot", boot);
  const missing = ["alex", "happy"].filter((name) => !new Inputs().which(name, bench.searchPath));
  if (missing.length > 0) {
    await run("get tools", [...cairn, `--local-bin-path=${tools}`, "install", ...missing]);
  }
  // `configure` looks for the compiler that Hadrian's own project names.
  await run("configure the source", [
    ...cairn,
    "exec",
    "--no-ghc-package-path",
    "--",
    ...configure,
  ]);
  const options = [`-j${configuration.get("jobs")}`, `--flavour=${flavour}`];
  await run("build", [builder, ...options, configuration.get("compiler-target")]);

  const written = configuration.get("compiler-bindist-path");
  const folder = resolve(tree, written);
  const archives = readDirectory(folder).filter(({ name }) => /^ghc-.*\.xz$/.test(name));
  if (archives.length === 1) return join(folder, archives[0]!.name);
  throw bench.failure(`Hadrian left ${archives.length} archives in \`${written}\`, not one`);
}

async function clone(
  commit: string,
  configuration: Configuration,
  { scratch, searchPath, signal, step }: Workbench,
): Promise<string> {
  const url = configuration.get("compiler-repository");
  const origin = url.includes(":") ? url : resolve(configuration.projectRoot, url);
  const variables = { ...GIT_VARIABLES, PATH: searchPath.join(delimiter) };
  const git: Tool = (directory, ...words) => {
    const invocation = { program: "git", arguments: words, directory, variables };
    return capture(`get commit \`${commit}\` of \`${url}\``, invocation, { signal });
  };
  makeDirectory(scratch);
  let tree = "";
  await step("clone", async () => {
    tree = await checkOut(git, scratch, origin, commit).catch((error) => {
      if (!(error instanceof CairnError)) throw error;
      throw new CairnError(error.code, error.message.replaceAll(url, showUrl(url)), {
        place: configuration.place("compiler-repository") ?? configuration.place("compiler"),
      });
    });
  });
  return tree;
}

/** Hadrian's script calls `stack`, so Cairn answers to that name. Gives the program's path. */
function standInForStack(tools: string, configuration: Configuration): string {
  // As in Stack, `--snapshot` overrides Hadrian's, whose compiler may be too old for the commit.
  const [snapshot] = configuration.settings("snapshot");
  const isOverride = snapshot && "flag" in snapshot.origin &&
    !String(snapshot.written).startsWith("ghc-git-");
  const words = [...ownCommand(), ...isOverride ? [`--snapshot=${snapshot.written}`] : []];
  const [name, text] = hostPlatform.os === "windows"
    ? ["stack.bat", `@${words.map((word) => `"${word}"`).join(" ")} %*\r\n`]
    : ["stack", `#!/bin/sh\nexec ${words.map(quoteForShell).join(" ")} "$@"\n`];
  writeAtomically(join(tools, name), text, 0o755);
  return join(tools, name);
}
