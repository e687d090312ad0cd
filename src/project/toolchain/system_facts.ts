import { parseVersion } from "../../haskell/cabal/version.ts";
import { readDirectory } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { hostPlatform } from "../../platform/platform.ts";
import { run } from "../../platform/process/tool.ts";
import type { SystemFacts } from "./naming.ts";

/** Systems without a loader cache, musl's among them, keep their libraries here. */
const LIBRARY_FOLDERS = ["/lib", "/lib64", "/usr/lib", "/usr/lib64"];

export async function readSystemFacts(signal?: AbortSignal): Promise<SystemFacts> {
  const release = Deno.osRelease();
  if (hostPlatform.os !== "linux") return { libraries: new Set(), release };
  const inputs = new Inputs();
  const ask = async (name: string, option: string) => {
    const program = inputs.which(name, ["/sbin", "/usr/sbin", ...inputs.searchPath()]);
    return program ? (await run({ program, arguments: [option] }, { signal })).stdout : "";
  };
  const [cache, loader] = await Promise.all([ask("ldconfig", "-p"), ask("ldd", "--version")]);
  const libraries = new Set([
    ...cache.match(/(?<=^\s+)\S+/gm) ?? [],
    ...LIBRARY_FOLDERS.flatMap(readDirectory).map(({ name }) => name),
  ]);
  return { libraries, release, glibc: parseVersion(/\) (\d+\.\d+)/.exec(loader)?.[1] ?? "") };
}
