/** The user's own way to get GHC: `hooks/ghc-install.sh`, as GHCup installs it. */

import { showVersion } from "../../haskell/cabal/version.ts";
import { CairnError } from "../../platform/error.ts";
import { isAbsolute } from "../../platform/files/path.ts";
import { run } from "../../platform/process/tool.ts";
import type { Emit } from "../../report/events.ts";
import type { WantedCompiler } from "./naming.ts";
import { TOOL_VARIABLES } from "./toolchain.ts";

/** Gives the path of `ghc`. As in Stack, a hook that fails is passed over with a warning. */
export async function runInstallHook(
  hook: string,
  wanted: WantedCompiler,
  searchPath: string,
  emit: Emit,
  signal?: AbortSignal,
): Promise<string | undefined> {
  const variables = {
    ...TOOL_VARIABLES,
    PATH: searchPath,
    ..."commit" in wanted
      ? { HOOK_GHC_TYPE: "git", HOOK_GHC_COMMIT: wanted.commit, HOOK_GHC_FLAVOR: wanted.flavour }
      : { HOOK_GHC_TYPE: "bindist", HOOK_GHC_VERSION: showVersion(wanted) },
  };
  const warn = (fault: string) => {
    const text = `The hook that installs GHC ${fault}`;
    return void emit({ kind: "message", level: "warning", text, place: { file: hook } });
  };
  const outcome = await run({ program: "sh", arguments: [hook], variables }, {
    signal,
    onLine: (line, stream) => {
      if (stream === "stderr") emit({ kind: "output", subject: "", stream, text: `${line}\n` });
    },
  }).catch((error) => {
    if (!(error instanceof CairnError)) throw error;
    return warn(`needs \`sh\`, and is left out. ${error.message}`);
  });
  if (!outcome) return undefined;
  const { code, stdout } = outcome;
  const ghc = stdout.replace(/[\r\n]+$/, "");
  if (code === 0 && isAbsolute(ghc) && !ghc.includes("\n")) return ghc;
  const fault = code === 0
    ? `printed \`${ghc}\`, which is not an absolute path`
    : `exited with code ${code}`;
  return warn(fault);
}
