/** What is timed: packages, a program above them all, and edits that show in what it prints. */

import type { Files } from "../support/files.ts";

/** How often each kind of edit has been made. */
export interface Edits {
  readonly main: number;
  readonly body: number;
  readonly interface: number;
  /** Whether the deepest module has a type error. */
  readonly isBroken?: boolean;
}

export type EditKind = "main" | "body" | "interface";

export const NO_EDITS: Edits = { main: 0, body: 0, interface: 0 };
export const PROGRAM = "program";
/** Before the number that a suite prints last, and before the port that a server has opened. */
export const CHECKED = "checked: ";
export const LISTENING = "listening on ";

export interface Project {
  /** A folder to copy before `files` are written. */
  readonly template?: string;
  files(edits: Edits): Files;
  /** Worked out without any build, so that a stale program from any tool is caught. */
  expectedOutput(edits: Edits): string;
  /** The arguments with which one GHC sees every module. */
  readonly sources: readonly string[];
  /** For the report. */
  readonly size: { readonly packages: number; readonly modules: number };
  /** What is run after each save, if the project has such things. */
  readonly loops?: {
    readonly suite: Runnable;
    readonly server: Runnable & { readonly command: readonly string[] };
    /** What the suite prints and the server answers. */
    value(edits: Edits): number;
  };
  /** The same at ten times the size. */
  tenfold?(): Project;
}

export interface Runnable {
  /** The arguments that select it for Stack, and those that load it into GHCi. */
  readonly targets: readonly string[];
  readonly sources: readonly string[];
}

/** `flags` are by package; cabal finds them by itself. One GHC knows no bounds, so no tool does. */
export function projectFiles(
  folders: readonly string[],
  ghcVersion: string,
  flags: Record<string, Record<string, boolean>> = {},
): Files {
  const list = (prefix: string) => folders.map((folder) => `${prefix}${folder}\n`).join("");
  const header = `resolver: ghc-${ghcVersion}\nallow-newer: true\n`;
  return {
    "stack.yaml": `${header}flags: ${JSON.stringify(flags)}\npackages:\n${list("- ")}`,
    "cabal.project": `allow-newer: all\npackages:\n${list("  ")}`,
  };
}

export function programStanza(libraries: readonly string[]): string {
  return `
executable ${PROGRAM}
  hs-source-dirs: app
  main-is: Main.hs
  default-language: Haskell2010
  build-depends: ${["base", ...libraries].join(", ")}
`;
}

/** Prints `value`, which `module` exports. */
export function mainSource(module: string, value: string, edits: Edits): string {
  return `module Main (main) where

import ${module} (${value})

main :: IO ()
main = putStrLn ("edit ${edits.main}: " ++ show ${value})
`;
}
