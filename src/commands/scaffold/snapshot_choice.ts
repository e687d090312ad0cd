/** Chooses the snapshot for a new project file, and installs no compiler to do so. */

import type { CabalFile } from "../../haskell/cabal/cabal_file.ts";
import { showVersion } from "../../haskell/cabal/version.ts";
import { CairnError } from "../../platform/error.ts";
import { DownloadError } from "../../platform/network/http.ts";
import type { SnapshotLocation } from "../../project/config/source_shapes.ts";
import type { Context } from "../../project/context.ts";
import { loadSnapshot } from "../../project/sources/snapshot.ts";
import { latestSnapshots, resolveSnapshot } from "../../project/sources/snapshot_names.ts";
import { Sources } from "../../project/sources/sources.ts";
import { versionsOf } from "../inspect/available.ts";
import { type Globals, knownGlobals, machineGlobals } from "../inspect/globals.ts";
import { type Fit, fitPackages } from "./fit.ts";

export interface Choice {
  readonly snapshot: SnapshotLocation;
  /** Set when the snapshot is just the GHC on the `PATH`. */
  readonly usesSystemGhc?: boolean;
  /** How some of the packages would fare. */
  readonly fit: (files: readonly CabalFile[]) => Fit[];
}

/** The first with GHC 9.0. */
const OLDEST_LTS = 19;

/** The snapshot that was asked for, or else the first that fits, or else the one that fits best. */
export async function chooseSnapshot(
  context: Context,
  files: readonly CabalFile[],
): Promise<Choice> {
  const { configuration, emit } = context;
  const warn = (text: string, hint?: string) =>
    emit({ kind: "message", level: "warning", text, hint });
  const sources = new Sources(context);
  const machine = await machineGlobals(context);
  const asked = configuration.origin("snapshot")
    ? configuration.get("snapshot")
    : configuration.get("default-init-snapshot");
  if (asked) {
    return await consider(sources, asked, machine, (error) => {
      warn(`${error.message}; the packages' dependencies have not been checked`);
    });
  }
  try {
    return await bestOnStackage(sources, files, machine);
  } catch (error) {
    if (!(error instanceof CairnError) || !machine) throw error;
    const compiler = `ghc-${showVersion(machine.compiler)}`;
    warn(
      `${error.message}; using this machine's \`${compiler}\` and its own libraries`,
      "For Stackage's libraries, run `cairn config set snapshot lts` once you are online.",
    );
    const choice = await consider(sources, { kind: "compiler", compiler }, machine);
    return { ...choice, usesSystemGhc: true };
  }
}

/** Throws only if no snapshot can be judged: a new nightly may be ahead of the hints. */
async function bestOnStackage(
  sources: Sources,
  files: readonly CabalFile[],
  machine: Globals | undefined,
): Promise<Choice> {
  const faults = (choice: Choice) => choice.fit(files).flatMap(({ problems }) => problems).length;
  const failures: CairnError[] = [];
  let best: Choice | undefined;
  for (const location of await recommended(sources)) {
    try {
      const choice = await consider(sources, location, machine);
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

/** With `onUnknownCompiler`, a compiler whose libraries are unknown is taken to fit anything. */
async function consider(
  sources: Sources,
  location: SnapshotLocation,
  machine: Globals | undefined,
  onUnknownCompiler?: (error: CairnError) => void,
): Promise<Choice> {
  const snapshot = await resolveSnapshot(sources, location);
  const { compiler: name, packages } = await loadSnapshot(sources, snapshot);
  let globals: Globals;
  try {
    globals = await knownGlobals(sources, name, machine);
  } catch (error) {
    if (!(error instanceof CairnError) || !onUnknownCompiler) throw error;
    onUnknownCompiler(error);
    return { snapshot, fit: (files) => files.map((file) => ({ file, flags: {}, problems: [] })) };
  }
  const offers = new Map(
    [...packages].map(([name, entry]) => [name, { role: "snapshot" as const, ...entry }]),
  );
  const versions = versionsOf({ project: [], offers, globals });
  return { snapshot, fit: (files) => fitPackages(files, globals, versions) };
}
