/** Makes an error fit to report, with what the code that threw it could not know. */

import { placeToMend } from "../haskell/load_package.ts";
import { CairnError } from "../platform/error.ts";

/**
 * `targetHint` says what else a target that does not exist may have been meant as, and `advice` is a
 * hint for any error.
 */
export async function explainFailure(
  error: Error,
  targetHint?: string,
  advice?: string,
): Promise<Error> {
  if (!(error instanceof CairnError)) return error;
  const { code, message, exitCode, cause } = error;
  const place = await placeToMend(error.place, message);
  const added = code === "S-8506" ? targetHint : advice;
  if (place === error.place && !added) return error;
  const hint = [...new Set([error.hint, added])].filter(Boolean).join(" ") || undefined;
  return Object.assign(new CairnError(code, message, { place, hint, exitCode, cause }), {
    stack: error.stack,
  });
}
