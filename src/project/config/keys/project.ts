/** What a project consists of, and where its work goes. */

import { CairnError } from "../../../platform/error.ts";
import { dirname, isAbsolute, resolve } from "../../../platform/files/path.ts";
import { key, optionalKey, type Surroundings } from "../key.ts";
import {
  boolean,
  emptyRecord,
  list,
  mapped,
  matching,
  packageName,
  path,
  projectPath,
  record,
  scalar,
  text,
} from "../shapes.ts";
import {
  compiler,
  packageLocations,
  type SnapshotLocation,
  snapshotLocation,
} from "../source_shapes.ts";
import { works } from "../support.ts";

const scope = "project";

const packageFolder = scalar(
  "a folder",
  (text, { directory }, place) => ({ path: resolve(directory, text), place }),
);
const flagName = mapped(
  matching("a flag name", /^[\p{L}\d_][\p{L}\d_-]*$/u),
  (name) => name.toLowerCase(),
);

const innerPath = scalar("a relative path to a folder below the project, without `..`", (text) => {
  const parts = text.split(/[/\\]/).filter((part) => part !== "" && part !== ".");
  return isAbsolute(text) || parts.length === 0 || parts.includes("..")
    ? undefined
    : parts.join("/");
});

/** A new global project gets the newest LTS. Only commands that need a snapshot fail without one. */
function defaultSnapshot(
  { projectFile, directory, isGlobalProject }: Surroundings,
): SnapshotLocation {
  if (isGlobalProject && !projectFile) return { kind: "lts" };
  const cause = projectFile
    ? "the project file has no `snapshot` key"
    : `there is no \`stack.yaml\` in \`${directory}\` or above it`;
  throw new CairnError(projectFile ? "S-6602" : "S-5027", `Cannot choose a snapshot: ${cause}`, {
    place: projectFile ? { file: projectFile } : undefined,
    hint: "Put a line such as `snapshot: ghc-9.6.6` in `stack.yaml`, or pass `--snapshot`.",
  });
}

function ownFolder({ projectFile: file }: Surroundings) {
  return file ? [{ path: dirname(file), place: { file } }] : [];
}

const curated = (summary: string) => key(list(packageName), [], summary, works, { scope });

export const projectKeys = {
  "snapshot": key(
    snapshotLocation,
    defaultSnapshot,
    "The compiler and the set of packages to build on.",
    works,
    { scope, alias: "resolver", exclusive: true, flag: "--snapshot, --resolver SNAPSHOT" },
  ),
  "compiler": optionalKey(compiler, "A compiler to use instead of the snapshot's.", works, {
    scope,
    flag: "--compiler COMPILER",
  }),
  "packages": key(list(packageFolder), ownFolder, "The folders of the project's packages.", works, {
    scope,
  }),
  "extra-deps": key(
    packageLocations,
    [],
    "Dependencies that add to or shadow the snapshot's.",
    works,
    { scope },
  ),
  "flags": key(
    record(packageName, record(flagName, boolean)),
    emptyRecord,
    "Cabal flags, by package.",
    works,
    { scope },
  ),
  "drop-packages": key(list(packageName), [], "Packages to leave out of the snapshot.", works, {
    scope,
  }),
  "extra-package-dbs": key(
    list(path),
    [],
    "Package databases to put over GHC's global one.",
    works,
    { scope },
  ),
  "user-message": optionalKey(text, "A warning to show whenever the project is loaded.", works, {
    scope,
  }),
  "curator.skip-test": curated("Packages whose test suites are left out."),
  "curator.expect-test-failure": curated("Packages whose test suites should fail."),
  "curator.skip-bench": curated("Packages whose benchmarks are left out."),
  "curator.expect-benchmark-failure": curated("Packages whose benchmarks should fail."),
  "curator.skip-haddock": curated("Packages whose documentation is left out."),
  "curator.expect-haddock-failure": curated("Packages whose documentation should fail."),
  "work-dir": key(innerPath, ".stack-work", "The folder for a project's build outputs.", works, {
    flag: "--work-dir DIR",
    variable: "STACK_WORK",
  }),
  "file-watch-hook": optionalKey(
    projectPath,
    "A program to run after each round of watching.",
    works,
  ),
  "require-stack-version": key(
    mapped(text, (range): readonly string[] => range === "-any" ? [] : [range]),
    [],
    "Ranges that the version of Stack must lie in.",
    works,
    { merge: "highest-first" },
  ),
  "allow-different-user": key(boolean, false, "Use a Stack root that another user owns.", works, {
    flag: "--[no-]allow-different-user",
  }),
  "with-hpack": optionalKey(text, "An Hpack executable to use for `package.yaml`.", works, {
    flag: "--with-hpack HPACK",
  }),
  "hpack-force": key(boolean, false, "Let Hpack overwrite a Cabal file that was edited.", works, {
    flag: "--[no-]hpack-force",
  }),
  "default-template": optionalKey(text, "The template that `new` uses.", works),
  "default-init-snapshot": optionalKey(snapshotLocation, "The snapshot that `init` uses.", works),
  "templates.params": key(
    record(text, text),
    emptyRecord,
    "Values for the fields of templates.",
    works,
    { merge: "highest-last" },
  ),
  "templates.scm-init": optionalKey(
    matching("`git`", /^git$/),
    "The repository that `new` starts.",
    works,
  ),
};
