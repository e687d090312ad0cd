import type { Variables } from "../../src/platform/process/process.ts";
import { capture } from "../../src/platform/process/tool.ts";

export async function findGhcVersion(): Promise<string> {
  const invocation = { program: "ghc", arguments: ["--numeric-version"] };
  return (await capture("find GHC's version", invocation)).trim();
}

/** Keeps the user's own Stack settings and team cache away from a tool, and gives it `stackRoot` instead. */
export function stackVariables(stackRoot: string): Variables {
  const inherited = Object.keys(Deno.env.toObject()).filter((name) =>
    /^(STACK|GHC|CAIRN_CACHE)_/.test(name)
  );
  return {
    ...Object.fromEntries(inherited.map((name) => [name, undefined])),
    STACK_ROOT: stackRoot,
    STACK_GLOBAL_CONFIG: `${stackRoot}/no-system-config.yaml`,
  };
}
