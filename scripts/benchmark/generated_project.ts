/** The files of a generated project, and what its program must print. */

import type { Files } from "../support/files.ts";
import { facadeOf, layOut, type Module, type Package } from "./layout.ts";
import {
  CHECKED,
  type Edits,
  LISTENING,
  mainSource,
  NO_EDITS,
  programStanza,
  type Project,
  projectFiles,
} from "./project.ts";

/** The argument that `Main` gives to `score`. */
const INPUT = 7;
const MODULUS = 1_000_003;
/** The project with its suite and server, which would otherwise add a link to every build. */
const LOOPS_FILE = "loops.yaml";

export function generatedProject(packages: readonly Package[], ghcVersion: string): Project {
  const folders = packages.map(({ name }) => `-i${name}/src`);
  const size = { packages: packages.length, modules: packages.flatMap((it) => it.modules).length };
  const runnable = (kind: string, name: string) => ({
    targets: ["--stack-yaml", LOOPS_FILE, `${name}:${kind}:${name}`],
    sources: [`${name}/app/Main.hs`, ...folders],
  });
  const tenfold = { packages: 10 * size.packages, modules: 10 * size.modules, seed: 1 };
  return {
    files: (edits) => allFiles(packages, ghcVersion, edits),
    expectedOutput: (edits) => `edit ${edits.main}: ${total(packages, edits)}\n`,
    sources: [mainFile(packages), ...folders],
    size,
    loops: {
      value: (edits) => total(packages, edits),
      suite: runnable("test", "spec"),
      server: { ...runnable("exe", "server"), command: ["server"] },
    },
    tenfold: () => generatedProject(layOut(tenfold), ghcVersion),
  };
}

function allFiles(packages: readonly Package[], ghcVersion: string, edits: Edits): Files {
  const top = packages.at(-1)!;
  const names = packages.map(({ name }) => name);
  const files: Files = {
    ...projectFiles(names, ghcVersion),
    [mainFile(packages)]: mainSource(facadeOf(top).name, "total", edits),
    [LOOPS_FILE]: projectFiles([...names, "spec", "server"], ghcVersion)["stack.yaml"]!,
    ...loopFiles(top),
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

function loopFiles(top: Package): Files {
  const stanza = (libraries: string) =>
    `  hs-source-dirs: app
  main-is: Main.hs
  default-language: Haskell2010
  build-depends: ${libraries}, ${top.name}
`;
  const header = `module Main (main) where\n\nimport ${facadeOf(top).name} (total)`;
  return {
    "spec/spec.cabal": `cabal-version: 2.4
name: spec
version: 0.1

test-suite spec
  type: exitcode-stdio-1.0
${stanza("base")}`,
    "spec/app/Main.hs": `${header}

main :: IO ()
main = putStrLn ("${CHECKED}" ++ show total)
`,
    "server/server.cabal": `cabal-version: 2.4
name: server
version: 0.1

executable server
${stanza("base, network")}`,
    "server/app/Main.hs": `${header}
import Control.Monad (forever, void)
import Network.Socket
import System.IO

main :: IO ()
main = do
  listener <- socket AF_INET Stream defaultProtocol
  bind listener (SockAddrInet 0 (tupleToHostAddress (127, 0, 0, 1)))
  listen listener 1
  port <- socketPort listener
  putStrLn ("${LISTENING}" ++ show port) >> hFlush stdout
  forever $ do
    client <- accept listener >>= \\(connection, _) -> socketToHandle connection ReadWriteMode
    void (hGetLine client >> hGetLine client)
    hPutStr client ("HTTP/1.0 200 OK\\r\\n\\r\\n" ++ show total) >> hClose client
`,
  };
}

function mainFile(packages: readonly Package[]): string {
  return `${packages.at(-1)!.name}/app/Main.hs`;
}

function total(packages: readonly Package[], edits: Edits): number {
  const totals = new Map<Module, number>();
  for (const module of packages.flatMap(({ modules }) => modules)) {
    const { body, interface: revision } = module === deepest(packages) ? edits : NO_EDITS;
    const own = module.factor * INPUT * (INPUT + 1) / 2 + 1 + body + 1000 * revision;
    const imported = module.imports.reduce((sum, each) => sum + totals.get(each)!, 0);
    totals.set(module, (own + imported) % MODULUS);
  }
  return totals.get(facadeOf(packages.at(-1)!))!;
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
