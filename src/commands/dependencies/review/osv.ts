/** Security advisories in the Open Source Vulnerability format, and the versions that they name. */

import {
  compareVersions,
  parseVersion,
  showVersion,
  type Version,
} from "../../../haskell/cabal/version.ts";
import { CairnError } from "../../../platform/error.ts";

export interface Advisory {
  readonly id: string;
  readonly aliases: readonly string[];
  readonly summary: string;
  readonly isWithdrawn: boolean;
  /** Only those of Haskell's ecosystems. */
  readonly affected: readonly Affected[];
}

export interface Affected {
  /** In `GHC`, a name is a part of the compiler, such as `rts`, and versions are the compiler's. */
  readonly ecosystem: "Hackage" | "GHC";
  readonly name: string;
  readonly versions: readonly Version[];
  /** The events of each are in order. */
  readonly ranges: readonly (readonly Event[])[];
  /** A CVSS vector. */
  readonly severity?: string;
  readonly url?: string;
}

interface Event {
  readonly kind: typeof EVENTS[number];
  readonly version: Version;
}

/** Events of one version apply in this order, so that a range can begin where another ends. */
const EVENTS = ["limit", "fixed", "introduced", "last_affected"] as const;

/** Tells data that could not be had from a finding, whose exit code is 1. */
export const NO_VERDICT = 2;

/** A file holds one advisory or a list. What is not understood is an error, lest it hide a finding. */
export function parseAdvisories(text: string, file: string): Advisory[] {
  try {
    return [JSON.parse(text)].flat().map(readAdvisory);
  } catch (cause) {
    if (!(cause instanceof SyntaxError)) throw cause;
    throw new CairnError("C-4711", `Cannot read the advisory \`${file}\`: ${cause.message}`, {
      exitCode: NO_VERDICT,
      hint: "Each JSON file among the advisories must be in the OSV format.",
    });
  }
}

export function affects({ versions, ranges }: Affected, version: Version): boolean {
  const order = (other: Version) => compareVersions(version, other);
  return versions.some((listed) => order(listed) === 0) || ranges.some((events) => {
    const limits = events.filter(({ kind }) => kind === "limit");
    const last = events.findLast(({ kind, version }) =>
      kind !== "limit" && order(version) >= (kind === "last_affected" ? 1 : 0)
    );
    return last?.kind === "introduced" &&
      (limits.length === 0 || limits.some(({ version }) => order(version) < 0));
  });
}

/** The oldest fix after `version` that none of the entries names again. */
export function firstFixed(entries: readonly Affected[], version: Version): string | undefined {
  const fixed = entries.flatMap(({ ranges }) => ranges.flat())
    .filter(({ kind }) => kind === "fixed").map((event) => event.version).sort(compareVersions)
    .find((fix) => compareVersions(fix, version) > 0 && !entries.some((it) => affects(it, fix)));
  return fixed && showVersion(fixed);
}

function readAdvisory(json: unknown): Advisory {
  const { id, aliases, summary, withdrawn, affected, severity } = Object(json);
  if (typeof id !== "string") throw new SyntaxError("it has no `id`");
  if (!affected && !withdrawn) throw new SyntaxError("it has no `affected`");
  return {
    id,
    aliases: listOf(aliases, "aliases").map(String),
    summary: textOf(summary) ?? "",
    isWithdrawn: Boolean(withdrawn),
    affected: listOf(affected, "affected").flatMap((it) =>
      readAffected({ severity, ...Object(it) })
    ),
  };
}

function readAffected(json: Record<string, unknown>): Affected[] {
  const { ecosystem, name } = Object(json.package);
  if (typeof ecosystem !== "string" || typeof name !== "string") {
    throw new SyntaxError("an entry of `affected` names no package");
  }
  if (ecosystem !== "Hackage" && ecosystem !== "GHC") return [];
  const versions = listOf(json.versions, "versions").map(readVersion);
  const ranges = listOf(json.ranges, "ranges").map(Object).filter(({ type }) => type !== "GIT")
    .map(({ events }) => readEvents(events));
  if (versions.length + ranges.length === 0) {
    throw new SyntaxError(`it does not say which versions of \`${name}\` are affected`);
  }
  const severity = textOf(Object(listOf(json.severity, "severity")[0]).score);
  const url = textOf(Object(json.database_specific).human_link);
  return [{ ecosystem, name, versions, ranges, severity, url }];
}

function readEvents(json: unknown): Event[] {
  const events = listOf(json, "events").map(Object).map((event): Event => {
    const kind = EVENTS.find((kind) => kind in event);
    if (!kind) throw new SyntaxError(`the event \`${JSON.stringify(event)}\` is unknown`);
    return {
      kind,
      version: kind === "limit" && event.limit === "*" ? [Infinity] : readVersion(event[kind]),
    };
  });
  if (!events.some(({ kind }) => kind === "introduced")) {
    throw new SyntaxError("a range has no `introduced` event");
  }
  return events.sort((left, right) =>
    compareVersions(left.version, right.version) ||
    EVENTS.indexOf(left.kind) - EVENTS.indexOf(right.kind)
  );
}

function readVersion(json: unknown): Version {
  const version = typeof json === "string" && parseVersion(json);
  if (!version) throw new SyntaxError(`\`${json}\` is not a version`);
  return version;
}

function listOf(json: unknown, name: string): unknown[] {
  if (json === undefined || json === null) return [];
  if (!Array.isArray(json)) throw new SyntaxError(`\`${name}\` is not a list`);
  return json;
}

/** This is printed, so it may not steer the terminal. */
function textOf(json: unknown): string | undefined {
  return typeof json === "string" ? json.replace(/\p{Cc}+/gu, " ") : undefined;
}
