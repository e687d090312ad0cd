import type { Platform } from "../../platform/platform.ts";
import type { Variables } from "../../platform/process/process.ts";

/**
 * The variables that GHC and the tools around it must run with. In an ASCII locale GHC cannot open
 * a path with accents that a package database names, prints accents as `?`, and (in 9.0) silently
 * leaves such headers out of a module's dependencies. The C compiler's messages are only
 * recognised in English.
 */
export function compilerLocale({ os }: Platform): Variables {
  const locale = os === "osx" ? "en_US.UTF-8" : "C.UTF-8";
  return { LC_ALL: locale, LANGUAGE: undefined, GHC_CHARENC: "UTF-8" };
}
