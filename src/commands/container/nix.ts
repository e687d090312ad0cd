/** Makes the project's Nix shell, and says how to run Cairn in it. */

import { CairnError, type ErrorCode } from "../../platform/error.ts";
import { makeTemporaryDirectory, realPath } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { ownCommand } from "../../platform/process/launcher.ts";
import { showInvocation } from "../../platform/process/process.ts";
import { capture } from "../../platform/process/tool.ts";
import { wantedCompiler } from "../../project/compiler.ts";
import type { KeyName } from "../../project/config/table.ts";
import type { Context } from "../../project/context.ts";
import { showCompiler } from "../../project/toolchain/naming.ts";
import {
  type InnerCommand,
  isolationVariables,
  SETTING_VARIABLES,
  type WrappedInvocation,
} from "./inner_command.ts";
import { instantiateArguments, type Shell, shellArguments } from "./nix_arguments.ts";

/** Without these, Cairn in a pure shell would find other files than the one outside did. */
const KEPT = [
  ...["STACK_ROOT", "STACK_YAML", "STACK_CONFIG", "STACK_GLOBAL_CONFIG", "STACK_XDG"],
  ...["XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME", "CAIRN_UNPACK_DIR", "DENO_DIR"],
  ...["HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY", "http_proxy", "https_proxy", "no_proxy"],
  ...SETTING_VARIABLES,
];

export async function enterNix(context: Context, inner: InnerCommand): Promise<WrappedInvocation> {
  const { configuration, inputs, emit, signal } = context;
  const [instantiate, program] = ["nix-instantiate", "nix-shell"].map((name) => {
    const path = inputs.which(name, configuration.searchPath(inputs));
    if (path) return path;
    throw new CairnError(
      "C-4506",
      `Cannot enter the Nix shell: there is no \`${name}\` on the \`PATH\``,
      {
        place: configuration.place("nix.enable"),
        hint: "Install Nix, or pass `--no-nix` to build without it.",
      },
    );
  }) as [string, string];
  const shell = await shellOf(context);

  // Relative paths in the settings start at the project, wherever the command is run.
  const { projectRoot: directory } = configuration;
  const invocation = { program: instantiate, arguments: instantiateArguments(shell), directory };
  emit({ kind: "message", level: "debug", text: showInvocation(invocation) });
  const printed = (await capture("make the Nix shell", invocation, { signal })).match(/.+/g) ?? [];
  if (printed.length !== 1) {
    throw new CairnError(
      "S-5924",
      `Cannot make the Nix shell: its expression gives ${printed.length} derivations, not one`,
      { place: shell.shellFile ? { file: shell.shellFile } : undefined },
    );
  }
  // Given a root, Nix prints the link. A suffix such as `!dev` names an output.
  const derivation = realPath(printed[0]!.replace(/![\w-]+$/, ""));

  // The derivation's name is a hash of every package in the shell.
  const contents = [derivation, shell.isPure, shell.shellOptions];
  const variables = isolationVariables("nix", contents, directory);
  const kept = [...KEPT, ...inner.variables].filter((name) => Deno.env.has(name));
  const inside = { ...inner, kept: [...kept, ...Object.keys(variables)], command: ownCommand() };
  // Nix leaves the removal of its temporary folder to the Bash that Cairn replaces.
  const scratch = makeTemporaryDirectory("nix");
  return {
    program,
    arguments: shellArguments(shell, derivation, inside),
    directory,
    variables: { ...variables, TMPDIR: scratch },
    scratch,
  };
}

async function shellOf(context: Context): Promise<Shell> {
  const { configuration, inputs } = context;
  const refuse = (key: KeyName, cause: string, hint?: string, code: ErrorCode = "C-4507") =>
    new CairnError(code, `Cannot make the Nix shell: ${cause}`, {
      place: configuration.place(key),
      hint,
    });
  const [packages, shellFile] = [
    configuration.get("nix.packages"),
    configuration.get("nix.shell-file"),
  ];
  if (shellFile && packages.length > 0) {
    const hint = "Name the packages in the shell file.";
    throw refuse("nix.packages", "both `packages` and `shell-file` are set", hint, "S-2726");
  }
  if (shellFile && inputs.presence(shellFile) === "absent") {
    throw refuse("nix.shell-file", `\`${shellFile}\` does not exist`);
  }
  if (!configuration.get("system-ghc")) {
    const hint = "Nix provides the compiler, so remove the setting or pass `--system-ghc`.";
    throw refuse("system-ghc", "`system-ghc` is off", hint);
  }
  const compiler = await wantedCompiler(context);
  if ("commit" in compiler || compiler.length < 2) {
    const name = showCompiler(compiler);
    throw refuse("compiler", `\`${name}\` is not a release of GHC, such as \`ghc-9.6.6\``);
  }
  return {
    compiler,
    packages,
    shellFile,
    searchPath: configuration.get("nix.path"),
    instantiateOptions: configuration.get("nix.nix-instantiate-options"),
    shellOptions: configuration.get("nix.nix-shell-options"),
    isPure: configuration.get("nix.pure"),
    root: configuration.get("nix.add-gc-roots")
      ? join(configuration.workDirectory, "cairn", "nix", "gc-root")
      : undefined,
  };
}
