/** The files of a generated project, and what its program must print. */

import type { Files } from "../support/files.ts";
import { facadeOf, type Module, type Package } from "./layout.ts";
import {
  type Edits,
  mainSource,
  NO_EDITS,
  programStanza,
  type Project,
  projectFiles,
} from "./project.ts";

/** The argument that `Main` gives to `score`. */
const INPUT = 7;
const MODULUS = 1_000_003;

export function generatedProject(packages: readonly Package[], ghcVersion: string): Project {
  return {
    files: (edits) => allFiles(packages, ghcVersion, edits),
    expectedOutput: (edits) => expectedOutput(packages, edits),
    sources: [mainFile(packages), ...packages.map(({ name }) => `-i${name}/src`)],
    size: { packages: packages.length, modules: packages.flatMap(({ modules }) => modules).length },
  };
}

function allFiles(packages: readonly Package[], ghcVersion: string, edits: Edits): Files {
  const top = packages.at(-1)!;
  const files: Files = {
    ...projectFiles(packages.map(({ name }) => name), ghcVersion),
    [mainFile(packages)]: mainSource(facadeOf(top).name, "total", edits),
  };
  for (const each of packages) {
    files[`${each.name}/${each.name}.cabal`] = cabalFile(each, each === top);
    for (const module of each.modules) {
      const path = `${each.name}/src/${module.name.replace(".", "/")}.hs`;
      files[path] = moduleSource(module, module === deepest(packages) ? edits : NO_EDITS);
    }
  }
  return files;
}

function mainFile(packages: readonly Package[]): string {
  return `${packages.at(-1)!.name}/app/Main.hs`;
}

function expectedOutput(packages: readonly Package[], edits: Edits): string {
  const totals = new Map<Module, number>();
  for (const module of packages.flatMap(({ modules }) => modules)) {
    const { body, interface: revision } = module === deepest(packages) ? edits : NO_EDITS;
    const own = module.factor * INPUT * (INPUT + 1) / 2 + 1 + body + 1000 * revision;
    const imported = module.imports.reduce((sum, each) => sum + totals.get(each)!, 0);
    totals.set(module, (own + imported) % MODULUS);
  }
  return `edit ${edits.main}: ${totals.get(facadeOf(packages.at(-1)!))}\n`;
}

function deepest(packages: readonly Package[]): Module {
  return packages[0]!.modules[0]!;
}

function cabalFile({ name, dependencies, modules }: Package, hasProgram: boolean): string {
  const library = `cabal-version: 2.4
name: ${name}
version: 0.1

library
  hs-source-dirs: src
  default-language: Haskell2010
  build-depends: ${["base", "containers", ...dependencies.map((each) => each.name)].join(", ")}
  exposed-modules:
${modules.map((module) => `    ${module.name}\n`).join("")}`;
  return hasProgram ? library + programStanza([name]) : library;
}

/**
 * With optimisation GHC copies small bodies into the interface. NOINLINE keeps `score` out of it,
 * as size does for most real functions. An edit to the interface adds an export.
 */
function moduleSource({ name, imports, factor }: Module, edits: Edits): string {
  const added = Array.from({ length: edits.interface }, (_, index) => `added${index}`);
  const terms = [`score ${INPUT}`, ...added, ...imports.map((each) => `${each.name}.total`)];
  return `module ${name} where

import qualified Data.Map.Strict as Map
${imports.map((each) => `import qualified ${each.name}\n`).join("")}
data Entry = Entry { key :: Int, amount :: Int }
  deriving (Eq, Show)

class Weighted a where
  weight :: a -> Int

instance Weighted Entry where
  weight entry = ${factor} * amount entry

ledger :: [Entry] -> Map.Map Int Int
ledger entries = Map.fromListWith (+) [(key entry, weight entry) | entry <- entries]

score :: Int -> Int
score count = sum (ledger [Entry (n \`mod\` 3) n | n <- [1 .. count]]) + ${1 + edits.body}
{-# NOINLINE score #-}
${added.map((each) => `\n${each} :: Int\n${each} = 1000\n`).join("")}
total :: Int
total = (${terms.join(" + ")}) \`mod\` ${edits.isBroken ? "True" : MODULUS}
`;
}
