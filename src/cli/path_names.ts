/** What `path` can print, in Stack's order. */
export const pathSummaries = {
  "stack-root": "The Stack root.",
  "global-config": "The user's `config.yaml`.",
  "programs": "Where compilers are installed.",
  "local-bin": "Where `install` puts executables.",
  "project-root": "The folder of the project file.",
  "config-location": "The project file.",
  "bin-path": "The `PATH` that programs are run with.",
  "compiler-exe": "The compiler.",
  "compiler-bin": "The compiler's folder.",
  "compiler-tools-bin": "The tools that were built for this compiler.",
  "extra-include-dirs": "The added folders for C headers.",
  "extra-library-dirs": "The added folders for C libraries.",
  "snapshot-pkg-db": "The package database of the dependencies.",
  "local-pkg-db": "The package database of the project.",
  "global-pkg-db": "GHC's own package database.",
  "ghc-package-path": "The `GHC_PACKAGE_PATH` that programs are run with.",
  "snapshot-install-root": "Where dependencies are installed.",
  "local-install-root": "Where the project's packages are installed.",
  "snapshot-doc-root": "The documentation of the dependencies.",
  "local-doc-root": "The project's documentation.",
  "local-hoogle-root": "The project's Hoogle database.",
  "dist-dir": "The folder of build outputs, relative to the project.",
  "local-hpc-root": "The project's coverage reports.",
} as const;

export type PathName = keyof typeof pathSummaries;
