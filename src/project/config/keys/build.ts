/** How packages are compiled, tested and documented. */

import { key, optionalKey } from "../key.ts";
import { defaultBinPath } from "../locations.ts";
import {
  boolean,
  choice,
  emptyRecord,
  integer,
  list,
  PACKAGE_NAME,
  packageName,
  path,
  projectPath,
  record,
  scalar,
  text,
  words,
} from "../shapes.ts";
import { noEffect, refused, standIn, type Support, works } from "../support.ts";

const GROUPS = ["$everything", "$locals", "$targets"];

const packageOrGroup = scalar(
  "a package name, `$everything`, `$locals` or `$targets`",
  (text, { warn }, place) => {
    if (text !== "*") return GROUPS.includes(text) || PACKAGE_NAME.test(text) ? text : undefined;
    warn("`*` is an old name for `$everything`", place, "Most projects want `$locals`.");
    return "$everything";
  },
  GROUPS,
);

const optionsByPackage = record(packageOrGroup, words);
const reach = choice("everything", "locals", "targets");

/** A switch of the `build:` section, with its flag. */
function toggle(flag: string, fallback: boolean, summary: string, support: Support) {
  return key(boolean, fallback, summary, support, { flag: `--[no-]${flag}` });
}

export const buildKeys = {
  "jobs": key(
    integer(1),
    () => navigator.hardwareConcurrency,
    "How many jobs run at once.",
    works,
    { flag: "-j, --jobs JOBS" },
  ),
  "ghc-options": key(
    optionsByPackage,
    emptyRecord,
    "Options for GHC, by package or group.",
    works,
    { merge: "highest-last" },
  ),
  "apply-ghc-options": key(reach, "locals", "The packages that `--ghc-options` reaches.", works),
  "rebuild-ghc-options": key(
    boolean,
    false,
    "Rebuild a package when its GHC options change.",
    noEffect("a change of options always rebuilds what it affects"),
  ),
  "configure-options": key(
    optionsByPackage,
    emptyRecord,
    "Options for Cabal's configure step.",
    works,
    { merge: "highest-last" },
  ),
  "apply-prog-options": key(reach, "locals", "The packages that `--PROG-option` reaches.", works),
  "allow-newer": toggle("allow-newer", false, "Ignore the version bounds of Cabal files.", works),
  "allow-newer-deps": optionalKey(
    list(packageName),
    "The only packages whose bounds `allow-newer` ignores.",
    works,
    { merge: "highest-first" },
  ),
  "extra-include-dirs": key(list(path), [], "More folders to search for C headers.", works, {
    merge: "highest-first",
    flag: "--extra-include-dirs DIR",
  }),
  "extra-lib-dirs": key(list(path), [], "More folders to search for C libraries.", works, {
    merge: "highest-first",
    flag: "--extra-lib-dirs DIR",
  }),
  "extra-path": key(list(path), [], "Folders to put in front of the `PATH`.", works, {
    merge: "highest-first",
  }),
  "custom-preprocessor-extensions": key(
    list(text),
    [],
    "File extensions of a Setup program's own preprocessors.",
    works,
    { merge: "highest-first", flag: "--custom-preprocessor-extensions EXT" },
  ),
  "concurrent-tests": key(boolean, true, "Let test suites run at the same time.", works),
  "local-bin-path": key(projectPath, defaultBinPath, "Where `install` puts executables.", works, {
    flag: "--local-bin-path DIR",
  }),
  "script-no-run-compile": toggle(
    "script-no-run-compile",
    false,
    "Compile scripts instead of running them.",
    works,
  ),

  "build.keep-going": optionalKey(
    boolean,
    "After a failure, build what does not depend on it.",
    works,
    { flag: "--[no-]keep-going" },
  ),
  "build.force-dirty": toggle(
    "force-dirty",
    false,
    "Rebuild project packages even if nothing changed.",
    works,
  ),
  "build.skip-components": key(list(text), [], "Components to leave out.", works, {
    merge: "highest-first",
    flag: "--skip COMPONENT",
  }),
  "build.copy-bins": toggle("copy-bins", false, "Copy executables to `local-bin-path`.", works),
  "build.copy-compiler-tool": toggle(
    "copy-compiler-tool",
    false,
    "Copy executables to the compiler's own tools.",
    works,
  ),
  "build.library-profiling": toggle(
    "library-profiling",
    false,
    "Build libraries for profiling.",
    works,
  ),
  "build.executable-profiling": toggle(
    "executable-profiling",
    false,
    "Build executables for profiling.",
    works,
  ),
  "build.library-stripping": toggle(
    "library-stripping",
    true,
    "Strip debugging symbols from libraries.",
    works,
  ),
  "build.executable-stripping": toggle(
    "executable-stripping",
    true,
    "Strip debugging symbols from executables.",
    works,
  ),
  "build.split-objs": toggle(
    "split-objs",
    false,
    "Split object files.",
    refused("GHC 9 has no `-split-objs`; its successor is `-split-sections`"),
  ),
  "build.ddump-dir": key(text, "", "A folder to copy GHC's dump files to.", works, {
    flag: "--ddump-dir DIR",
  }),
  "build.prefetch": toggle(
    "prefetch",
    false,
    "Download all packages before building any.",
    works,
  ),
  "build.keep-tmp-files": toggle(
    "keep-tmp-files",
    false,
    "Keep the folders that dependencies are built in.",
    works,
  ),
  "build.reconfigure": toggle("reconfigure", false, "Run Cabal's configure step again.", works),
  "build.semaphore": toggle(
    "semaphore",
    false,
    "Share jobs with GHC through a semaphore.",
    noEffect("GHC's jobs always come out of the one budget that `jobs` sets"),
  ),
  "build.cabal-verbosity": key(text, "normal", "How much a Setup program says.", works, {
    flag: "--cabal-verbosity LEVEL",
  }),
  "build.cabal-verbose": toggle("cabal-verbose", false, "Have Setup programs say more.", works),

  "build.test": toggle("test", false, "Build and run test suites.", works),
  "build.test-arguments.additional-args": key(words, [], "Arguments for test suites.", works, {
    merge: "highest-first",
    flag: "--test-arguments, --ta ARGS",
  }),
  "build.test-arguments.no-run-tests": key(
    boolean,
    false,
    "With `no-`, test suites are built but not run.",
    works,
    { flag: "--[no-]run-tests", flagIsOpposite: true },
  ),
  "build.test-arguments.rerun-tests": toggle(
    "rerun-tests",
    true,
    "Run test suites that have already passed.",
    works,
  ),
  "build.test-arguments.coverage": key(
    boolean,
    false,
    "Report what code the tests reach.",
    works,
    { flag: "--coverage" },
  ),
  "build.test-arguments.test-suite-timeout": key(
    integer(0),
    0,
    "Seconds that a test suite may take; 0 is no limit.",
    works,
    { flag: "--test-suite-timeout SECONDS" },
  ),
  "build.test-arguments.test-suite-timeout-grace": key(
    integer(0),
    0,
    "Seconds between asking a late test suite to end and killing it.",
    works,
    { flag: "--test-suite-timeout-grace SECONDS" },
  ),
  "build.test-arguments.tests-allow-stdin": toggle(
    "tests-allow-stdin",
    true,
    "Let test suites read stdin.",
    works,
  ),

  "build.bench": toggle("bench", false, "Build and run benchmarks.", works),
  "build.benchmark-opts.benchmark-arguments": key(words, [], "Arguments for benchmarks.", works, {
    flag: "--benchmark-arguments, --ba ARGS",
  }),
  "build.benchmark-opts.no-run-benchmarks": key(
    boolean,
    false,
    "With `no-`, benchmarks are built but not run.",
    works,
    { flag: "--[no-]run-benchmarks", flagIsOpposite: true },
  ),

  "build.haddock": toggle("haddock", false, "Build documentation.", works),
  "build.haddock-for-hackage": toggle(
    "haddock-for-hackage",
    false,
    "Build documentation for an upload to Hackage.",
    works,
  ),
  "build.haddock-arguments.haddock-args": key(words, [], "Arguments for Haddock.", works, {
    merge: "highest-first",
    flag: "--haddock-arguments ARGS",
  }),
  "build.open-haddocks": toggle("open", false, "Open the documentation in a browser.", standIn),
  "build.haddock-deps": optionalKey(boolean, "Document dependencies too.", works, {
    flag: "--[no-]haddock-deps",
  }),
  "build.haddock-executables": toggle(
    "haddock-executables",
    false,
    "Document executables.",
    works,
  ),
  "build.haddock-tests": toggle("haddock-tests", false, "Document test suites.", works),
  "build.haddock-benchmarks": toggle("haddock-benchmarks", false, "Document benchmarks.", works),
  "build.haddock-internal": toggle(
    "haddock-internal",
    false,
    "Document modules that are not exposed.",
    works,
  ),
  "build.haddock-hyperlink-source": toggle(
    "haddock-hyperlink-source",
    true,
    "Link documentation to its source.",
    works,
  ),
};
