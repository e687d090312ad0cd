/** What `upgrade-snapshot` says before it edits. */

import { paragraphs, section, showPlace } from "./layout.ts";
import { type Link, showUnmet } from "./usage.ts";

export interface UpgradeReport {
  readonly snapshot: Change;
  readonly compiler: Change & {
    /** The new snapshot's own, when the `compiler` key stands in its way. */
    readonly overrides?: string;
    /** An earlier release, whose packages stand in for those of one that the hints lack. */
    readonly packagesOf?: string;
  };
  readonly changed: readonly (Change & { readonly package: string; readonly isMajor: boolean })[];
  readonly added: readonly Release[];
  readonly unneeded: readonly Release[];
  /** Still needed, but not in the new snapshot. One that is kept becomes an extra-dep. */
  readonly leaving: readonly (Release & { readonly isKept: boolean })[];
  readonly brokenBounds: readonly Link[];
  readonly missing: readonly Link[];
  /** One without a `snapshotVersion` goes because nothing needs it any more. */
  readonly droppedExtraDeps: readonly (Release & { readonly snapshotVersion?: string })[];
  /** The packages whose `flags` go with them. */
  readonly droppedFlags: readonly string[];
  /** Packages whose own needs and bounds are not in the report. */
  readonly unread: readonly Failure[];
  /** The same, because the project sets a flag that their new version lacks. */
  readonly brokenFlags: readonly Failure[];
}

interface Failure {
  readonly package: string;
  readonly reason: string;
}

interface Change {
  readonly from: string;
  readonly to: string;
}

interface Release {
  readonly package: string;
  readonly version: string;
}

export function showUpgrade(report: UpgradeReport, directory: string): string[] {
  const { snapshot, compiler } = report;
  const change = ({ from, to }: Change) => from === to ? `${from}, as before` : `${from} -> ${to}`;
  const release = (it: Release) => [it.package, it.version];
  const unmet = (link: Link) => [showUnmet(link), showPlace(link.place, directory)];
  const isHeld = compiler.overrides && compiler.overrides !== compiler.to;
  const held = isHeld
    ? `; the \`compiler\` key overrides the snapshot's ${compiler.overrides}`
    : "";
  return paragraphs(
    [`Snapshot: ${change(snapshot)}`, `Compiler: ${change(compiler)}${held}`],
    section(
      "Versions that change:",
      report.changed.map((it) => [it.package, change(it), it.isMajor ? "major" : undefined]),
    ),
    section("Newly needed:", report.added.map(release)),
    section("No longer needed:", report.unneeded.map(release)),
    section(
      "Packages that leave the snapshot:",
      report.leaving.map((it) => [...release(it), it.isKept ? "kept in `extra-deps`" : undefined]),
    ),
    section("Bounds that break:", report.brokenBounds.map(unmet)),
    section("Flags that break:", report.brokenFlags.map((it) => [it.reason])),
    section("Packages that are missing:", report.missing.map(unmet)),
    section(
      "`extra-deps` that go:",
      report.droppedExtraDeps.map((it) => [
        ...release(it),
        it.snapshotVersion ? `the snapshot has ${it.snapshotVersion}` : "nothing needs it any more",
      ]),
    ),
    section("`flags` that go with their package:", report.droppedFlags.map((name) => [name])),
    section(
      "Not read, so their own dependencies and bounds are not shown:",
      report.unread.map((it) => [it.package, it.reason.split("\n")[0]]),
    ),
  );
}
