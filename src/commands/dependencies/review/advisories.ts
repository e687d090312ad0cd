/** Gets the advisories anew for each audit: an old copy would give a clean report that is false. */

import { fileURLToPath } from "node:url";
import { readArchive } from "../../../platform/archives/archive.ts";
import { CairnError } from "../../../platform/error.ts";
import { readBytes, stat, walk } from "../../../platform/files/files.ts";
import { join } from "../../../platform/files/path.ts";
import { showUrl } from "../../../platform/network/http_client.ts";
import { isUrl } from "../../../platform/network/url.ts";
import { decodeText } from "../../../platform/text/text.ts";
import type { Sources } from "../../../project/sources/sources.ts";
import { type Advisory, NO_VERDICT, parseAdvisories } from "./osv.ts";

const SIZE_LIMIT = 256 << 20;

/** `location` is the address or the path of an archive or a JSON file, or it is a folder. */
export async function loadAdvisories(sources: Sources, location: string): Promise<Advisory[]> {
  try {
    const advisories = (await jsonFilesAt(sources, location))
      .flatMap(([name, bytes]) => parseAdvisories(decodeText(bytes), name));
    if (advisories.some(({ affected }) => affected.length > 0)) return advisories;
    throw unusable(location, "holds none for Haskell");
  } catch (cause) {
    if (!(cause instanceof CairnError)) throw cause;
    throw new CairnError(cause.code, cause.message, {
      place: sources.configuration.place("cairn.audit.advisories"),
      hint: `Nothing was audited. ${
        cause.hint ?? "`--advisories` names a folder or an archive of OSV files."
      }`,
      exitCode: NO_VERDICT,
      cause,
    });
  }
}

async function jsonFilesAt(sources: Sources, location: string): Promise<[string, Uint8Array][]> {
  const isAdvisory = (name: string) => name.endsWith(".json") && !/(^|\/)\./.test(name);
  const path = /^file:\/\/\//i.test(location) ? fileURLToPath(location) : location;
  const read = (file: string) => {
    const bytes = readBytes(file);
    if (!bytes) throw unusable(file, "does not exist");
    return bytes;
  };
  if (!isUrl(path) && stat(path)?.isDirectory) {
    return walk(path).filter(isAdvisory).map((name) => [join(path, name), read(join(path, name))]);
  }
  const bytes = isUrl(path)
    ? await sources.download("advisories", path, { what: "the advisories", limit: SIZE_LIMIT })
    : read(path);
  if (/^\s*[[{]/.test(decodeText(bytes.subarray(0, 64)))) return [[showUrl(path), bytes]];
  const what = `the advisories at \`${showUrl(path)}\``;
  return [...await readArchive(bytes, what, { limit: SIZE_LIMIT })]
    .filter(([name]) => isAdvisory(name)).map(([name, { content }]) => [name, content]);
}

function unusable(location: string, cause: string): CairnError {
  return new CairnError("C-4710", `Cannot read the advisories: \`${showUrl(location)}\` ${cause}`);
}
