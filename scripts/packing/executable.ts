import { existsSync } from "node:fs";
import { join } from "node:path";
import { lock } from "../../src/platform/files/lock.ts";
import { deno, repository } from "../support/script.ts";
import { gatherModules } from "./gather.ts";
import { archiveDeno, pack } from "./pack.ts";

type Method = "compile" | "pack";

export const defaultOutput: string = join(repository, "dist", "cairn");

/** Writes the one-file executable. Only when `method` asks for it is a runtime downloaded. */
export async function buildExecutable(output: string, method?: Method): Promise<void> {
  if ((method ?? await chooseMethod()) === "pack") {
    // The folder's name gets into the bundle, which is to be the same each time.
    const sources = join(repository, ".tools", "sources");
    using _lock = await lock(`${sources}.lock`);
    return await pack(await gatherModules(sources), await archiveDeno(), output);
  }
  const entry = join(repository, "main.ts");
  const options = ["--allow-all", "--no-check", "--frozen-lockfile", "--exclude-unused-npm"];
  await deno("compile the executable", ["compile", ...options, `--output=${output}`, entry]);
}

async function chooseMethod(): Promise<Method> {
  const { denoDir } = JSON.parse(await deno("find Deno's cache", ["info", "--json"]));
  const cached = join(denoDir, `dl/release/v${Deno.version.deno}/denort-${Deno.build.target}.zip`);
  if (Deno.env.get("DENORT_BIN") || existsSync(cached)) return "compile";
  console.error(
    "The runtime for `deno compile` is not on this machine (`scripts/build --compile` downloads it).\n" +
      "Packing the installed Deno and a bundle into one self-extracting file instead.",
  );
  return "pack";
}
