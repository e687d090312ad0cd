/** The arguments of `nix-instantiate` and `nix-shell`, as pure functions. */

import { showVersion, type Version } from "../../haskell/cabal/version.ts";
import { quoteForShell } from "../../platform/process/process.ts";
import { LIBRARIES_VARIABLE } from "./isolation.ts";

export interface Shell {
  readonly compiler: Version;
  readonly packages: readonly string[];
  readonly shellFile?: string;
  readonly searchPath: readonly string[];
  readonly instantiateOptions: readonly string[];
  readonly shellOptions: readonly string[];
  readonly isPure: boolean;
  /** Where a link keeps the derivation from the garbage collector. */
  readonly root?: string;
}

/** What Stack adds to every list of packages, besides GHC. */
const USUAL_PACKAGES = ["git", "gcc", "gmp", "cacert"];

export function instantiateArguments(shell: Shell): string[] {
  const { compiler, shellFile, root } = shell;
  const subject = shellFile
    ? [
      shellFile,
      ...["--arg", "ghc", `with import <nixpkgs> {}; ${compilerExpression(compiler)}`],
      ...["--argstr", "ghcVersion", attributeOf(compiler)],
    ]
    : ["--expr", shellExpression(shell)];
  return [
    ...subject,
    ...root ? ["--indirect", "--add-root", root] : [],
    ...shell.instantiateOptions,
    ...includes(shell),
  ];
}

export function shellArguments(
  shell: Shell,
  derivation: string,
  inside: {
    kept: readonly string[];
    directory: string;
    command: readonly string[];
    words: readonly string[];
  },
): string[] {
  const quoted = (words: readonly string[]) => words.map(quoteForShell).join(" ");
  const script = [
    // A `shellHook` may have gone elsewhere.
    `cd ${quoteForShell(inside.directory)}`,
    `export ${LIBRARIES_VARIABLE}="\${LD_LIBRARY_PATH-}"`,
    "unset LD_LIBRARY_PATH",
    // With `exec`, a signal to `nix-shell` is one to Cairn. The variable is a list of flags.
    `exec ${quoted(inside.command)} \${STACK_IN_NIX_EXTRA_ARGS-} ${quoted(inside.words)}`,
  ];
  return [
    derivation,
    ...shell.isPure ? ["--pure", ...inside.kept.flatMap((name) => ["--keep", name])] : [],
    ...shell.shellOptions,
    ...includes(shell),
    ...["--run", script.join(" && ")],
  ];
}

function includes({ searchPath }: Shell): string[] {
  return searchPath.flatMap((entry) => ["-I", entry]);
}

function attributeOf(compiler: Version): string {
  return `ghc${compiler.join("")}`;
}

/** For a version such as 9.6, a release of that series. */
function compilerExpression(compiler: Version): string {
  const name = attributeOf(compiler);
  if (compiler.length > 2) return `haskell.compiler.${name}`;
  return `(let
    isOfSeries = name: builtins.match "${name}[0-9]*" name != null;
    names = builtins.filter isOfSeries (builtins.attrNames haskell.compiler);
  in if names == [] then throw "Nixpkgs has no GHC ${showVersion(compiler)}"
    else builtins.getAttr (builtins.head names) haskell.compiler)`;
}

/** Sets the variables that Nixpkgs' own `buildStackProject` sets. */
function shellExpression({ packages, compiler }: Shell): string {
  return `with import <nixpkgs> {};
let
  wanted = [ ${[...packages, compilerExpression(compiler), ...USUAL_PACKAGES].join(" ")} ];
  flagsFor = each: [
    "--extra-lib-dirs=\${lib.getLib each}/lib"
    "--extra-include-dirs=\${lib.getDev each}/include"
  ];
in runCommand "cairn-shell" {
  buildInputs = wanted ++ lib.optional stdenv.isLinux glibcLocales;
  LANG = "C.UTF-8";
  LD_LIBRARY_PATH = lib.makeLibraryPath wanted;
  STACK_IN_NIX_EXTRA_ARGS = builtins.concatMap flagsFor wanted;
  STACK_IN_NIX_SHELL = 1;
  STACK_PLATFORM_VARIANT = "nix";
} ""`;
}
