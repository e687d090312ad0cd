/** Libraries whose use tells that a suite may depend on more than its Cabal file declares. */

/** Through these it can start any program. */
export const STARTS_PROGRAMS: string[] = ["process", "typed-process", "unix", "Win32"];
/** Linters and formatters read sources with a copy of GHC's parser. */
export const PARSES_HASKELL: string[] = ["ghc-lib-parser", "haskell-src-exts", "hlint"];
