/** The `Paths_` and `PackageInfo_` modules. They compile under any extensions and any `Prelude`. */

import type { Package } from "./description.ts";

/** Where a package's files are when its code runs. */
export interface Installation {
  /** A Haskell expression, of type `String`, that the other paths are appended to. */
  readonly prefix: string;
  readonly programs: string;
  readonly libraries: string;
  readonly data: string;
}

export function generatedModules(
  owner: Package,
  installation: Installation,
): Record<string, string> {
  const [paths, info] = generatedModuleNames(owner);
  return { [paths]: pathsModule(owner, installation), [info]: packageInfoModule(owner) };
}

export function generatedModuleNames(owner: Package): [string, string] {
  return [`Paths_${identifier(owner)}`, `PackageInfo_${identifier(owner)}`];
}

/** The package's name as it stands in module names and variables. */
export function identifier(owner: Package): string {
  return owner.name.replaceAll("-", "_");
}

export function haskellString(text: string): string {
  return `"${text.replace(/[^ !#-[\]-~]/gu, (character) => `\\${character.codePointAt(0)}\\&`)}"`;
}

/** With no unfoldings, the paths stay out of the modules that import these. */
const PRAGMAS = `{-# LANGUAGE NoImplicitPrelude, NoRebindableSyntax #-}
{-# LANGUAGE NoOverloadedLists, NoOverloadedStrings #-}
{-# OPTIONS_GHC -w -fomit-interface-pragmas #-}`;

const PLAIN_FOLDER =
  "folder variable path = fmap (fromMaybe (prefix ++ path)) (lookupEnv variable)";

const ENCODING_IMPORTS = `import Control.Monad (return, (>>=))
import Data.Bool (otherwise)
import GHC.Foreign (peekCStringLen, withCStringLen)
import GHC.IO.Encoding (getFileSystemEncoding, utf8)
import System.Info (os)
`;

/** A path is bytes, and the characters that stand for them depend on the program's locale. */
const ENCODED_FOLDER = `folder variable path =
  native >>= \\path' -> fmap (fromMaybe (prefix ++ path')) (lookupEnv variable)
  where
    native
      | os == "mingw32" = return path
      | otherwise = getFileSystemEncoding >>= \\to -> withCStringLen utf8 path (peekCStringLen to)`;

function versionDefinition(owner: Package): string {
  return `version :: Version\nversion = Version [${owner.version.join(", ")}] []`;
}

/** Each kind of folder, with the variable that overrides it and its path after the prefix. */
export function foldersOf(
  owner: Package,
  { programs, libraries, data }: Installation,
): { kind: string; variable: string; path: string }[] {
  return Object.entries({
    Bin: programs,
    Lib: libraries,
    DynLib: libraries,
    Data: data,
    Libexec: programs,
    Sysconf: data,
  }).map(([kind, path]) => ({
    kind,
    path,
    variable: `${identifier(owner)}_${kind.toLowerCase()}dir`,
  }));
}

function pathsModule(owner: Package, installation: Installation): string {
  const folders = foldersOf(owner, installation);
  const getters = folders.map(({ kind, variable, path }) => {
    return `get${kind}Dir :: IO FilePath\nget${kind}Dir = folder ${haskellString(variable)} ${
      haskellString(path)
    }`;
  });
  const isAscii = folders.every(({ path }) => /^[ -~]*$/.test(path));
  const exports = ["version", "getDataFileName", ...folders.map(({ kind }) => `get${kind}Dir`)];
  return `${PRAGMAS}
module Paths_${identifier(owner)} (${exports.join(", ")}) where

import Data.Eq ((==))
import Data.Functor (fmap)
import Data.List (drop, dropWhileEnd, (++))
import Data.Maybe (fromMaybe)
import Data.String (String)
import Data.Version (Version (Version))
import System.Environment (lookupEnv)
import System.IO (FilePath, IO)
${isAscii ? "" : ENCODING_IMPORTS}
${versionDefinition(owner)}

{-# NOINLINE prefix #-}
prefix :: FilePath
prefix = ${installation.prefix}

folder :: String -> FilePath -> IO FilePath
${isAscii ? PLAIN_FOLDER : ENCODED_FOLDER}

${getters.join("\n\n")}

getDataFileName :: FilePath -> IO FilePath
getDataFileName name = fmap (\\data' -> data' ++ "/" ++ name) getDataDir
`;
}

function packageInfoModule(owner: Package): string {
  const { synopsis, copyright, homepage } = owner;
  const fields = Object.entries({ name: identifier(owner), synopsis, copyright, homepage });
  return `${PRAGMAS}
module PackageInfo_${identifier(owner)} (version, ${fields.map(([name]) => name).join(", ")}) where

import Data.String (String)
import Data.Version (Version (Version))

${versionDefinition(owner)}

${fields.map(([name, text]) => `${name} :: String\n${name} = ${haskellString(text)}`).join("\n\n")}
`;
}
