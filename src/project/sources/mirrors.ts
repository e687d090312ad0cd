/** The servers of the package index. All that they send is verified, so any of them will do. */

import { CairnError } from "../../platform/error.ts";
import { DownloadError } from "../../platform/network/http.ts";
import { readIndexState } from "./index_files.ts";
import type { Sources } from "./sources.ts";

export interface IndexServer {
  readonly base: string;
  /** For a download that starts now. A mirror gets one, and so does a server that was down. */
  attempts(): number | undefined;
}

/**
 * Tries `download-prefix`, then each mirror that the signed `mirrors.json` named at the last update.
 * A server that was down goes last for the rest of the command, or every package would wait for it.
 * If all fail, the failure is that of the server that the user chose.
 */
export async function fromAnyServer<T>(
  sources: Sources,
  work: (server: IndexServer) => Promise<T>,
): Promise<T> {
  const own = sources.configuration.get("package-index").downloadPrefix;
  const down = await sources.once("servers down", () => Promise.resolve(new Set<string>()));
  const failures = new Map<string, CairnError>();
  const next = () => {
    if (!failures.has(own) && !down.has(own)) return own;
    // Read only now, since another attempt may have fetched the first index.
    const untried = [own, ...mirrorsOf(sources)].filter((base) => !failures.has(base));
    return untried.find((base) => !down.has(base)) ?? untried[0];
  };
  for (let base = next(); base !== undefined; base = next()) {
    try {
      return await work({ base, attempts: () => base === own && !down.has(own) ? undefined : 1 });
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      sources.debug(error.message);
      failures.set(base, error);
      if (error instanceof DownloadError && error.status !== 404) down.add(base);
    }
  }
  throw failures.get(own);
}

/** A signature vouches for who wrote the list, and not for its shape. */
function mirrorsOf(sources: Sources): string[] {
  const listed = [readIndexState(sources)?.mirrors?.mirrors ?? []].flat();
  return listed.map((mirror) => mirror?.urlbase).filter((base) => typeof base === "string");
}
