/** What another snapshot would change for the packages that a project uses. */

import { parseCabalFile } from "../../../haskell/cabal/cabal_file.ts";
import type { Package } from "../../../haskell/cabal/description.ts";
import { resolvePackage } from "../../../haskell/cabal/resolve.ts";
import { compareVersions, showVersion, type Version } from "../../../haskell/cabal/version.ts";
import { CairnError } from "../../../platform/error.ts";
import { compareText } from "../../../platform/text/order.ts";
import type { Configuration } from "../../../project/config/configuration.ts";
import type { SnapshotLocation } from "../../../project/config/source_shapes.ts";
import type { Context } from "../../../project/context.ts";
import type { Offer } from "../../../project/dependencies.ts";
import { hackageText, showSnapshot, snapshotText } from "../../../project/sources/locations.ts";
import { resolveSnapshot } from "../../../project/sources/snapshot_names.ts";
import { Sources } from "../../../project/sources/sources.ts";
import { showCompiler } from "../../../project/toolchain/naming.ts";
import { type Available, availableWith, versionsOf } from "../../inspect/available.ts";
import { nearestGlobals } from "../../inspect/globals.ts";
import type { Graph } from "../../inspect/graph.ts";
import type { ProjectEdit } from "../project_file.ts";
import {
  type ExtraDep,
  extraDepsOf,
  possiblyNeeded,
  snapshotOffers,
  superseded,
  withExtraDeps,
} from "./extra_deps.ts";
import { newerSnapshots } from "./outdated.ts";
import type { UpgradeReport } from "./upgrade_report.ts";
import { unmetNeeds, wholeGraph } from "./usage.ts";

type Kept = Pick<ExtraDep, "name" | "offer">;

/** Why a package's description could not be had. */
type Failures = Map<Offer, CairnError>;

/** The snapshot that was asked for, or else the newest of the kind in use. */
export async function targetSnapshot(
  sources: Sources,
  asked?: SnapshotLocation,
): Promise<SnapshotLocation> {
  if (asked) return await resolveSnapshot(sources, asked);
  const current = await resolveSnapshot(sources, sources.configuration.get("snapshot"));
  if (current.kind !== "lts" && current.kind !== "nightly") {
    const cause = `\`${showSnapshot(current)}\` is not one of Stackage's`;
    throw new CairnError("C-4720", `Cannot choose a newer snapshot: ${cause}`, {
      place: sources.configuration.place("snapshot"),
      hint: "Name the one to move to, as in `cairn upgrade-snapshot lts`.",
    });
  }
  const isNewest = (await newerSnapshots(sources, current)).length === 0;
  return isNewest ? current : await resolveSnapshot(sources, { kind: current.kind });
}

export async function planUpgrade(
  context: Context,
  current: Available,
  target: SnapshotLocation,
): Promise<{ report: UpgradeReport; edit: ProjectEdit }> {
  const { configuration } = context;
  const sources = new Sources(context);
  const failures: Failures = new Map();
  const before = tolerant(current, failures);
  const graphBefore = await wholeGraph(before);
  const old = await snapshotOffers(sources, configuration.get("snapshot"), before);
  const { compiler, offers } = await snapshotOffers(sources, target, before);
  const keepsCompiler = configuration.get("compiler") !== undefined || compiler === old.compiler;
  const globals = keepsCompiler ? before.globals : await nearestGlobals(context, compiler);
  // The project's conditions are decided anew. Its warnings have been given once already.
  const moved = keepsCompiler ? before : tolerant(
    await availableWith({ ...context, emit: () => {} }, globals, { writesLockFile: false }),
    failures,
  );

  // One that is older than the present snapshot's was held back on purpose.
  const extras = extraDepsOf(before, configuration);
  const oldVersions = versionsOf(withExtraDeps(before, old.offers, []));
  const candidates = extras.filter(({ name, version }) =>
    compareVersions(version, oldVersions.get(name) ?? []) >= 0
  );
  const replaced = await superseded(sources, moved, offers, extras, candidates);
  const staying = extras.filter((extra) => !replaced.has(extra));
  const rescued = await leaversToKeep(
    withExtraDeps(moved, offers, staying),
    old.offers,
    configuration,
  );
  const interim = withExtraDeps(moved, offers, [...staying, ...rescued]);
  const graph = await wholeGraph(interim);
  const orphans = failures.size > 0 ? [] : await orphansOf(sources, staying, before, interim);
  const after = withExtraDeps(moved, offers, [
    ...staying.filter((it) => !orphans.includes(it)),
    ...rescued,
  ]);

  const failed = [...new Set([...graph.keys(), ...graphBefore.keys()])].flatMap((name) => {
    const error = [after, before].map(({ offers }) => failures.get(offers.get(name)!)).find(
      Boolean,
    );
    return error ? { package: name, reason: error.message, isFlag: error.code === "S-8664" } : [];
  });
  const removeFlagsOf = Object.keys(configuration.get("flags"))
    .filter((name) => !after.offers.has(name) && !after.files.some((file) => file.name === name));
  const dropped = extras.filter((extra) => replaced.has(extra) || orphans.includes(extra));
  const report: UpgradeReport = {
    snapshot: { from: showSnapshot(configuration.get("snapshot")), to: showSnapshot(target) },
    compiler: {
      from: showCompiler(before.globals.compiler),
      to: showCompiler(globals.compiler),
      packagesOf: globals.takenFrom,
      overrides: configuration.get("compiler") === undefined ? undefined : compiler,
    },
    ...compare([before, graphBefore], [after, graph], rescued, failed.length > 0),
    brokenBounds: unmetNeeds(graph, configuration).filter(({ version }) => version),
    missing: unmetNeeds(graph, configuration).filter(({ version }) => !version),
    droppedExtraDeps: dropped.map((extra) => ({
      package: extra.name,
      version: showVersion(extra.version),
      snapshotVersion: replaced.has(extra) ? showVersion(replaced.get(extra)!) : undefined,
    })),
    droppedFlags: removeFlagsOf,
    brokenFlags: failed.filter(({ isFlag }) => isFlag).map(({ isFlag: _, ...rest }) => rest),
    unread: failed.filter(({ isFlag }) => !isFlag).map(({ isFlag: _, ...rest }) => rest),
  };
  const edit = {
    snapshot: snapshotText(target, configuration.projectRoot),
    remove: dropped.map(({ location }) => location),
    add: rescued.flatMap(({ offer }) =>
      "pin" in offer && offer.pin.kind === "hackage" ? hackageText(offer.pin) : []
    ),
    removeFlagsOf,
  };
  return { report, edit };
}

/** The snapshots alone tell the versions, so a package that cannot be read just needs nothing. */
function tolerant(available: Available, failures: Failures): Available {
  const described = new Map<Offer, Promise<Package>>();
  const attempt = (offer: Offer) =>
    available.describe(offer).catch((error) => {
      if (!(error instanceof CairnError) || !("pin" in offer)) throw error;
      failures.set(offer, error);
      const { name, version } = offer.pin;
      const bare = parseCabalFile(`name: ${name}\nversion: ${version}\n`, `${name}.cabal`);
      return resolvePackage(bare, { ...available.globals, flags: {} });
    });
  const describe = (offer: Offer) => {
    if (!described.has(offer)) described.set(offer, attempt(offer));
    return described.get(offer)!;
  };
  return { ...available, describe };
}

/** Needed packages that the new snapshot lacks, and whose present release would still fit. */
async function leaversToKeep(
  after: Available,
  oldOffers: ReadonlyMap<string, Offer>,
  configuration: Configuration,
): Promise<Kept[]> {
  const refused = new Set<string>();
  for (let kept: Kept[] = [];;) {
    const unmet = unmetNeeds(
      await wholeGraph(withExtraDeps(after, after.offers, kept)),
      configuration,
    );
    const more = [...new Set(unmet.filter(({ version }) => !version).map((it) => it.package))]
      .flatMap((name) => {
        const offer = oldOffers.get(name);
        if (refused.has(name) || !offer || !("pin" in offer) || offer.pin.kind !== "hackage") {
          return [];
        }
        return { name, offer: { role: "extra-dep" as const, pin: offer.pin } };
      });
    // Without its package, a setting in `flags` would be lost.
    const unfit = kept.filter(({ name }) =>
      !(name in configuration.get("flags")) &&
      unmet.some((it) => it.from === name || it.package === name)
    );
    if (more.length > 0) kept.push(...more);
    else if (unfit.length === 0) {
      return kept.sort((left, right) => compareText(left.name, right.name));
    } else {
      for (const { name } of unfit) refused.add(name);
      kept = [];
    }
  }
}

/** One that nothing needed before either is there for a reason of its own, such as `cairn install`. */
async function orphansOf(
  sources: Sources,
  extras: readonly ExtraDep[],
  before: Available,
  after: Available,
): Promise<ExtraDep[]> {
  if (extras.length === 0) return [];
  const [was, is] = await Promise.all([before, after].map((it) => possiblyNeeded(sources, it)));
  // What leads to one of GHC's own packages is not known without that compiler.
  return extras.filter(({ name }) =>
    was!.has(name) && !is!.has(name) && !after.globals.packages.has(name)
  );
}

function compare(
  before: readonly [Available, Graph],
  after: readonly [Available, Graph],
  rescued: readonly Kept[],
  isIncomplete: boolean,
): Pick<UpgradeReport, "changed" | "added" | "unneeded" | "leaving"> {
  const nodes = [...before[1].values(), ...after[1].values()].filter(({ role }) =>
    role !== "project"
  );
  // Stackage's list of GHC's packages does not say which needs which, so a graph may lack some.
  const [versionBefore, versionAfter] = [before, after].map(([available, graph]) => {
    const versions = versionsOf(available);
    const isInDoubt = (name: string) => isIncomplete || !available.offers.has(name);
    return (name: string) => graph.has(name) || isInDoubt(name) ? versions.get(name) : undefined;
  });
  const needed = new Set(
    [...after[1].values()].flatMap(({ needs }) => needs.map((it) => it.package)),
  );
  const all = [...new Set(nodes.map(({ name }) => name))].sort().map((name) => {
    const [from, to] = [versionBefore!(name), versionAfter!(name)];
    const isKept = rescued.some((it) => it.name === name);
    return {
      name,
      from,
      to,
      isKept,
      leaves: isKept || (!to && (needed.has(name) || isIncomplete)),
    };
  });
  const entry = (name: string, version: Version) => ({
    package: name,
    version: showVersion(version),
  });
  return {
    changed: all.flatMap(({ name, from, to }) =>
      from && to && compareVersions(from, to) !== 0
        ? {
          package: name,
          from: showVersion(from),
          to: showVersion(to),
          isMajor: isMajorChange(from, to),
        }
        : []
    ),
    added: all.flatMap(({ name, from, to }) => !from && to ? entry(name, to) : []),
    unneeded: all.flatMap(({ name, from, to, leaves }) =>
      from && !to && !leaves ? entry(name, from) : []
    ),
    leaving: all.flatMap(({ name, from, to, isKept, leaves }) =>
      leaves ? { ...entry(name, (from ?? to)!), isKept } : []
    ),
  };
}

/** By Haskell's versioning policy, the first two numbers are the major version. */
function isMajorChange(from: Version, to: Version): boolean {
  return [0, 1].some((index) => (from[index] ?? 0) !== (to[index] ?? 0));
}
