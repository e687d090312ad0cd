import { parseVersion, showVersion } from "../../haskell/cabal/version.ts";
import { CairnError } from "../../platform/error.ts";
import { resolve } from "../../platform/files/path.ts";
import { isUrl } from "../../platform/network/url.ts";
import { wantedCompiler } from "../../project/compiler.ts";
import { findToolchain } from "../../project/toolchain/find.ts";
import { sourceBuildOf } from "../../project/toolchain/naming.ts";
import { checkCompiler } from "../../project/toolchain/trial.ts";
import type { CommandSession } from "../command_session.ts";

export async function run(session: CommandSession): Promise<number> {
  const { line, options } = session;
  const context = await session.context();
  const { configuration, inputs, emit, signal } = context;
  if (!configuration.get("install-ghc")) {
    emit({
      kind: "message",
      level: "warning",
      text: "`setup` does nothing while `install-ghc` is off",
      place: configuration.place("install-ghc"),
      hint: "Pass `--install-ghc`.",
    });
    return 0;
  }
  const [named] = line.operands;
  const wanted = named === undefined
    ? await wantedCompiler(context)
    : sourceBuildOf(named) ?? parseVersion(named.replace(/^ghc-/, ""));
  if (!wanted) {
    throw new CairnError(
      "S-204",
      `Cannot set up \`${named}\`: it is not a version of GHC, such as \`9.6.6\``,
    );
  }
  const bindist = line.value("ghc-bindist");
  const toolchain = await findToolchain(wanted, configuration, inputs, emit, signal, {
    reinstall: line.isOn("reinstall"),
    bindist: bindist &&
      (isUrl(bindist) ? bindist : resolve(options.directory, bindist)),
  });
  await checkCompiler(toolchain, signal);
  const text = `GHC ${showVersion(toolchain.version)} is ready: \`${toolchain.programs.ghc}\``;
  emit({ kind: "message", level: "info", text });
  return 0;
}
