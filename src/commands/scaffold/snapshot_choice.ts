/** Chooses the snapshot for a new project file, and installs no compiler to do so. */

import type { CabalFile } from "../../haskell/cabal/cabal_file.ts";
import { parseVersion, type Version } from "../../haskell/cabal/version.ts";
import { CairnError } from "../../platform/error.ts";
import { DownloadError } from "../../platform/network/http.ts";
import type { SnapshotLocation } from "../../project/config/source_shapes.ts";
import type { Context } from "../../project/context.ts";
import { loadSnapshot, type SnapshotPackage } from "../../project/sources/snapshot.ts";
import { latestSnapshots, resolveSnapshot } from "../../project/sources/snapshot_names.ts";
import { Sources } from "../../project/sources/sources.ts";
import { showCompiler } from "../../project/toolchain/naming.ts";
import { type Globals, machineGlobals, nearestGlobals } from "../inspect/globals.ts";
import { type Constraints, type Fit, fitPackages, NO_CONSTRAINTS } from "./fit.ts";

export interface Choice {
  readonly snapshot: SnapshotLocation;
  /** In full: `ghc-9.6.6`. */
  readonly compiler: string;
  /** Set when that is not the snapshot's own. */
  readonly overridesCompiler?: boolean;
  /** Set when the snapshot is just the GHC on the `PATH`. */
  readonly usesSystemGhc?: boolean;
  readonly packages: ReadonlyMap<string, Readonly<SnapshotPackage>>;
  /** Absent when the compiler's packages are unknown. */
  readonly globals?: Globals;
  /** Of the snapshot's packages and the compiler's. */
  readonly versions: ReadonlyMap<string, Version>;
}

/** What a project that comes from another tool brings with it. */
export interface Preferences {
  readonly snapshot?: SnapshotLocation;
  /** It may lack its last number. */
  readonly compiler?: Version;
  /** The version of `base`, which tells the compiler's series. */
  readonly base?: Version;
  readonly constraints?: Constraints;
}

/** The first with GHC 9.0. */
const OLDEST_LTS = 19;
/** How many numbers of a version name the series of GHC, or of `base`. */
const SERIES = 2;

/** The snapshot that was asked for, or else the first that fits, or else the one that fits best. */
export async function chooseSnapshot(
  context: Context,
  files: readonly CabalFile[],
  preferences: Preferences = {},
): Promise<Choice> {
  const { configuration, emit } = context;
  const warn = (text: string, hint?: string) =>
    emit({ kind: "message", level: "warning", text, hint });
  const sources = new Sources(context);
  const machine = await machineGlobals(context);
  const take = (location: SnapshotLocation, compiler?: string) =>
    consider(sources, location, compiler, (error) => {
      warn(`${error.message}; the packages' dependencies have not been checked`);
    });
  if (configuration.origin("snapshot")) return await take(configuration.get("snapshot"));

  const exact = exactCompiler(preferences, machine);
  const bare = async (compiler: string) => ({
    ...await take({ kind: "compiler", compiler }),
    usesSystemGhc: machine && compiler === showCompiler(machine.compiler),
  });
  const asked = preferences.snapshot ?? configuration.get("default-init-snapshot");
  let choice: Choice;
  if (asked) choice = await take(asked);
  else {
    try {
      choice = await bestOnStackage(sources, files, preferences);
    } catch (error) {
      const compiler = exact ?? (machine && showCompiler(machine.compiler));
      if (!(error instanceof CairnError) || !compiler) throw error;
      warn(
        `${error.message}; using ${
          exact ? "" : "this machine's "
        }\`${compiler}\` and its own libraries`,
        "For Stackage's libraries, run `cairn config set snapshot lts` once you are online.",
      );
      return await bare(compiler);
    }
  }
  if (!exact || agrees(choice, preferences)) return choice;
  return asked || agrees(choice, preferences, SERIES)
    ? await take(choice.snapshot, exact)
    : await bare(exact);
}

/** How some of the packages would fare. A compiler whose libraries are unknown fits anything. */
export function fitOf(
  { globals, versions }: Choice,
  files: readonly CabalFile[],
  constraints = NO_CONSTRAINTS,
): Fit[] {
  if (globals) return fitPackages(files, globals, versions, constraints);
  return files.map((file) => ({ file, flags: {}, problems: [] }));
}

/** The one release that the preferences leave, if that can be told. */
function exactCompiler(
  { compiler, base }: Preferences,
  machine: Globals | undefined,
): string | undefined {
  if (compiler && compiler.length > SERIES) return showCompiler(compiler);
  const isWanted = compiler
    ? startsWith(machine?.compiler, compiler)
    : base && startsWith(machine?.packages.get("base")?.version, base);
  return isWanted ? showCompiler(machine!.compiler) : undefined;
}

/** Whether the compiler is the one that is wished for, as far as the first `length` numbers go. */
function agrees(choice: Choice, { compiler, base }: Preferences, length = Infinity): boolean {
  if (compiler) {
    return startsWith(
      parseVersion(choice.compiler.replace(/^ghc-/, "")),
      compiler.slice(0, length),
    );
  }
  return !base || startsWith(choice.versions.get("base"), base.slice(0, length));
}

function startsWith(version: Version | undefined, prefix: Version): boolean {
  return prefix.every((number, index) => version?.[index] === number);
}

/** Throws only if no snapshot can be judged: a new nightly may be ahead of the hints. */
async function bestOnStackage(
  sources: Sources,
  files: readonly CabalFile[],
  preferences: Preferences,
): Promise<Choice> {
  const faults = (choice: Choice) =>
    agrees(choice, preferences, SERIES)
      ? fitOf(choice, files, preferences.constraints).flatMap(({ problems }) => problems).length
      : Infinity;
  const failures: CairnError[] = [];
  let best: Choice | undefined;
  for (const location of await recommended(sources)) {
    try {
      const choice = await consider(sources, location);
      if (!best || faults(choice) < faults(best)) best = choice;
      if (faults(best) === 0) break;
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      failures.push(error);
      // Without a network, each further snapshot would take as long to fail.
      const causes = [error, error.cause];
      if (causes.some((cause) => cause instanceof DownloadError && !cause.status)) break;
    }
  }
  if (!best) {
    throw failures[0] ?? new CairnError("C-4203", "Cannot choose a snapshot: their list is empty");
  }
  for (const { message } of failures) {
    sources.emit({
      kind: "message",
      level: "warning",
      text: `${message}; passing over that snapshot`,
    });
  }
  return best;
}

/** As in Stack: the newest LTS, the newest nightly, then older LTS series. */
async function recommended(sources: Sources): Promise<SnapshotLocation[]> {
  const latest = await latestSnapshots(sources);
  const series = Object.keys(latest).map((name) => Number(/^lts-(\d+)$/.exec(name)?.[1]))
    .filter((major) => major >= OLDEST_LTS).sort((left, right) => right - left)
    .map((major): SnapshotLocation => ({ kind: "lts", major }));
  return latest.nightly ? series.toSpliced(1, 0, { kind: "nightly" }) : series;
}

/** Without `onUnknownCompiler`, a compiler whose libraries are unknown is an error. */
async function consider(
  sources: Sources,
  location: SnapshotLocation,
  override?: string,
  onUnknownCompiler?: (error: CairnError) => void,
): Promise<Choice> {
  const snapshot = await resolveSnapshot(sources, location);
  const { compiler: own, packages } = await loadSnapshot(sources, snapshot);
  const compiler = override ?? own;
  const globals = await nearestGlobals(sources, compiler).catch((error) => {
    if (!(error instanceof CairnError) || !onUnknownCompiler) throw error;
    return void onUnknownCompiler(error);
  });
  const versions = new Map([
    ...[...globals?.packages ?? []].map(([name, { version }]) => [name, version] as const),
    ...[...packages].map(([name, { pin }]) => [name, parseVersion(pin.version)!] as const),
  ]);
  return { snapshot, compiler, overridesCompiler: compiler !== own, packages, globals, versions };
}
