/** The project that `new` makes unless told otherwise. It needs `base` alone, so it builds offline. */

import { yamlScalar } from "../../platform/text/yaml_scalar.ts";
import type { NewFiles, Parameters } from "./hsfiles.ts";

/** Folders and components have the names that guides to Stack expect. */
export function defaultTemplate(parameters: Parameters): NewFiles {
  const name = parameters.name!;
  const user = parameters["github-username"];
  const header = Object.entries({
    name,
    version: "0.1.0.0",
    synopsis: "A new Haskell package",
    category: parameters.category,
    github: user && `${user}/${name}`,
    author: parameters["author-name"],
    maintainer: parameters["author-email"],
    copyright: parameters.copyright ??
      (parameters["author-name"] && `${parameters.year} ${parameters["author-name"]}`),
    license: parameters.license ?? "BSD-3-Clause",
  }).flatMap(([key, value]) => value ? `${key}: ${yamlScalar(value)}\n` : []);
  return new Map([
    ["package.yaml", header.join("") + components(name)],
    ["src/Lib.hs", LIBRARY],
    ["app/Main.hs", PROGRAM],
    ["test/Spec.hs", TESTS],
    ["README.md", readme(name)],
    [".gitignore", ".stack-work/\ndist-newstyle/\n"],
  ]);
}

const components = (name: string) => `
extra-source-files:
- README.md

dependencies:
- base >= 4.15 && < 5

ghc-options:
- -Wall

library:
  source-dirs: src

executables:
  ${name}-exe:
    main: Main.hs
    source-dirs: app
    ghc-options:
    - -threaded
    - -rtsopts
    dependencies:
    - ${yamlScalar(name)}

tests:
  ${name}-test:
    main: Spec.hs
    source-dirs: test
    dependencies:
    - ${yamlScalar(name)}
`;

const readme = (name: string) =>
  `# ${name}

    cairn run                       # build the program and run it
    cairn test                      # run the tests
    cairn test --fast --file-watch  # run them after every save

\`package.yaml\` describes the package, and \`stack.yaml\` chooses its compiler and libraries.
`;

const LIBRARY = `module Lib (greeting) where

-- | Greets the given people, or else everyone.
greeting :: [String] -> String
greeting [] = "Hello, world!"
greeting names = "Hello, " ++ unwords names ++ "!"
`;

const PROGRAM = `module Main (main) where

import Lib (greeting)
import System.Environment (getArgs)

main :: IO ()
main = getArgs >>= putStrLn . greeting
`;

const TESTS = `module Main (main) where

import Control.Monad (unless)
import Lib (greeting)
import System.Exit (die)

main :: IO ()
main = do
  greeting [] \`shouldBe\` "Hello, world!"
  greeting ["Haskell"] \`shouldBe\` "Hello, Haskell!"
  putStrLn "All tests passed."

shouldBe :: (Eq a, Show a) => a -> a -> IO ()
shouldBe actual expected =
  unless (actual == expected) $
    die ("Expected " ++ show expected ++ ", but got " ++ show actual)
`;
