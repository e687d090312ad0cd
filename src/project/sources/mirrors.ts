/** The servers of the package index. All that they send is verified, so any of them will do. */

import { CairnError } from "../../platform/error.ts";
import { readIndexState } from "./index_files.ts";
import type { Sources } from "./sources.ts";

/**
 * Tries `download-prefix`, then each mirror that the signed `mirrors.json` named at the last update.
 * If all fail, the failure is that of the server that the user chose.
 */
export async function fromAnyServer<T>(
  sources: Sources,
  work: (base: string) => Promise<T>,
): Promise<T> {
  const bases = new Set([sources.configuration.get("package-index").downloadPrefix]);
  let failure: CairnError | undefined;
  for (const base of bases) {
    try {
      return await work(base);
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      if (failure) sources.debug(error.message);
      failure ??= error;
      // Read only now, since the first attempt may have fetched the first index.
      for (const { urlBase } of readIndexState(sources)?.mirrors.mirrors ?? []) bases.add(urlBase);
    }
  }
  throw failure;
}
