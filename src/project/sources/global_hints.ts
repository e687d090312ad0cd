/** Which packages come with each GHC, for commands that must not need that GHC installed. */

import { CairnError, withErrorCode } from "../../platform/error.ts";
import { exists, writeAtomically } from "../../platform/files/files.ts";
import { memoize } from "../../platform/files/memo.ts";
import { dirname, resolve } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { record, text } from "../config/shapes.ts";
import type { Sources } from "./sources.ts";

type Versions = Readonly<Record<string, string>>;

/** The versions by package name, or nothing for a compiler that the hints do not know. */
export async function globalHints(
  sources: Sources,
  compiler: string,
): Promise<Versions | undefined> {
  const { configuration } = sources;
  const own = configuration.get("global-hints-location.filepath");
  if (own) return await read(sources, resolve(configuration.stackRoot, own), compiler, true);
  const url = configuration.get("global-hints-location.url");
  const file = sources.path("hints", `${fingerprint(url)}.yaml`);
  const known = exists(file) && await read(sources, file, compiler, false).catch(() => undefined);
  if (known) return known;
  writeAtomically(file, await sources.download("global hints", url));
  return await read(sources, file, compiler, false);
}

async function read(
  sources: Sources,
  file: string,
  compiler: string,
  allowsIncludes: boolean,
): Promise<Versions | undefined> {
  const memo = sources.path("hints", `${fingerprint(file)}.json`);
  const hints = await memoize(memo, file, sources.inputs, async (inputs) => {
    const node = await (await import("../../platform/text/yaml.ts")).readYaml(file, inputs, {
      allowsIncludes,
    });
    if (!node) {
      throw new CairnError("S-912", `Cannot read the global hints: \`${file}\` does not exist`);
    }
    const directory = dirname(file);
    const reading = {
      name: "global hints",
      directory,
      projectDirectory: directory,
      warn: () => {},
    };
    return record(text, record(text, text)).read(node, reading);
  }).catch(withErrorCode("S-912"));
  return hints[compiler];
}
