/** Newer snapshots, and newer releases of the `extra-deps`. */

import {
  compareVersions,
  parseVersion,
  showVersion,
  withinRange,
} from "../../../haskell/cabal/version.ts";
import type { Place } from "../../../platform/error.ts";
import { DownloadError } from "../../../platform/network/http.ts";
import type { SnapshotLocation } from "../../../project/config/source_shapes.ts";
import { updateIndex } from "../../../project/sources/index_update.ts";
import { showSnapshot } from "../../../project/sources/locations.ts";
import { LockFile } from "../../../project/sources/lock_file.ts";
import {
  deprecatedVersionsOf,
  hasIndex,
  versionsOf,
} from "../../../project/sources/package_index.ts";
import { followSnapshot } from "../../../project/sources/snapshot_chain.ts";
import { latestSnapshots } from "../../../project/sources/snapshot_names.ts";
import type { Sources } from "../../../project/sources/sources.ts";
import type { Available } from "../../inspect/available.ts";
import { type ExtraDep, extraDepsOf } from "./extra_deps.ts";
import { paragraphs, section } from "./layout.ts";
import { distinct, isBound, type Link, linkOf, usesOf, wholeGraph } from "./usage.ts";

export interface OutdatedReport {
  readonly snapshot: {
    readonly current: string;
    /** The Stackage snapshot that it is, or is built on. */
    readonly stackage?: string;
    /** The newest of its series, and the newest of all, as far as they are newer. */
    readonly newer: readonly string[];
  };
  readonly extraDeps: readonly OutdatedPackage[];
  /** The `extra-deps` that are not from Hackage, and so have no list of releases. */
  readonly unchecked: readonly string[];
}

interface OutdatedPackage {
  readonly package: string;
  readonly version: string;
  readonly latest: string;
  /** The newest within all bounds on it. */
  readonly allowed: string;
  /** The bounds that rule out the latest. */
  readonly heldBackBy: readonly Link[];
  readonly place?: Place;
}

type Stackage = Extract<SnapshotLocation, { kind: "lts" | "nightly" }>;

export async function outdated(sources: Sources, available: Available): Promise<OutdatedReport> {
  const extras = extraDepsOf(available, sources.configuration);
  const releases = extras.filter(({ location }) => location.kind === "hackage");
  const stackage = await stackageBelow(sources);
  return {
    snapshot: {
      current: showSnapshot(sources.configuration.get("snapshot")),
      stackage: stackage && showSnapshot(stackage),
      newer: stackage ? await newerSnapshots(sources, stackage) : [],
    },
    extraDeps: releases.length > 0 ? await newerReleases(sources, available, releases) : [],
    unchecked: extras.filter((extra) => !releases.includes(extra)).map(({ name }) => name),
  };
}

export function showOutdated({ snapshot, extraDeps, unchecked }: OutdatedReport): string[] {
  const { current, stackage, newer } = snapshot;
  const subject = `The snapshot ${current}${
    stackage && stackage !== current ? `, on ${stackage},` : ""
  }`;
  const limit = ({ allowed, heldBackBy }: OutdatedPackage) =>
    heldBackBy.length === 0 ? undefined : `up to ${allowed} fits: ` +
      heldBackBy.map(({ from, bounds }) => `${from} needs ${bounds}`).join(", ");
  return paragraphs(
    [
      !stackage
        ? `${subject} is not one of Stackage's, so it has no newer one.`
        : newer.length === 0
        ? `${subject} is the newest.`
        : `${subject} is older than ${newer.join(" and ")}.`,
    ],
    extraDeps.length === 0 ? ["No `extra-deps` from Hackage have a newer release."] : [],
    section(
      "Newer `extra-deps`:",
      extraDeps.map((it) => [it.package, `${it.version} -> ${it.latest}`, limit(it)]),
    ),
    section("Not from Hackage, so not checked:", unchecked.map((name) => [name])),
  );
}

/** Oldest first. The list of snapshots can lag behind the one in use. */
export async function newerSnapshots(sources: Sources, current: Stackage): Promise<string[]> {
  const latest = await latestSnapshots(sources);
  const series = current.kind === "lts" ? [`lts-${current.major}`, "lts"] : ["nightly"];
  const numbers = (name: string) => name.match(/\d+/g)?.map(Number) ?? [];
  return [...new Set(series.flatMap((name) => latest[name] ?? []))]
    .filter((name) => compareVersions(numbers(name), numbers(showSnapshot(current))) > 0);
}

async function stackageBelow(sources: Sources): Promise<Stackage | undefined> {
  const lockFile = new LockFile(sources);
  await lockFile.read();
  const { completions } = await followSnapshot(
    sources,
    sources.configuration.get("snapshot"),
    lockFile,
  );
  return completions.map(({ original }) => original).find((it) =>
    it.kind === "lts" || it.kind === "nightly"
  );
}

async function newerReleases(
  sources: Sources,
  available: Available,
  releases: readonly ExtraDep[],
): Promise<OutdatedPackage[]> {
  try {
    await updateIndex(sources);
  } catch (error) {
    if (!(error instanceof DownloadError) || !hasIndex(sources)) throw error;
    const text = `${error.message}; using the package index from before`;
    sources.emit({ kind: "message", level: "warning", text });
  }
  const graph = await wholeGraph(available);
  const bounds = usesOf(graph).filter(({ user }) => isBound(user, false, sources.configuration));
  return releases.flatMap(({ name, version, location: { place } }) => {
    const deprecated = deprecatedVersionsOf(sources, name);
    const newer = versionsOf(sources, name).filter((text) => !deprecated.includes(text))
      .map((text) => parseVersion(text)!).filter((it) => compareVersions(it, version) > 0);
    const [latest] = newer;
    if (!latest) return [];
    const own = bounds.filter(({ need }) => need.package === name);
    const allowed = newer.find((it) => own.every(({ need }) => withinRange(it, need.range)));
    const against = own.filter(({ need }) => !withinRange(latest, need.range));
    return {
      package: name,
      version: showVersion(version),
      latest: showVersion(latest),
      allowed: showVersion(allowed ?? version),
      heldBackBy: distinct(against.map(({ user, need }) => linkOf(graph, user, need))),
      place,
    };
  });
}
