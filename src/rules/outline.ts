/** Says what a component is made from, as far as that is known before anything has been built. */

import { ABSENT } from "../platform/files/digests.ts";
import { fingerprint } from "../platform/hash.ts";
import { allPrerequisites, type PlannedComponent } from "../project/plan/plan.ts";
import type { Described } from "../store/cache/team_products.ts";
import { type Build, rule } from "./build.ts";
import { isBuiltWhole, placedOf } from "./placement.ts";

/** The files of prerequisites are summed up in so many groups. Fewer changes leave more of them alike. */
const GROUPS = 64;

export async function describeForTeam(
  build: Build,
  planned: PlannedComponent,
): Promise<Described | undefined> {
  if (isBuiltWhole(planned.package)) return undefined;
  const below = [...allPrerequisites(planned)];
  const compiled = [planned, ...below.filter((each) => !isBuiltWhole(each.package))];
  // What is wrong with any sources is reported when their turn comes.
  const all = await Promise.all(compiled.map((each) => filesOf(build, each))).catch(() => []);
  const [own, ...others] = all;
  if (!own) return undefined;
  const digests = [...others.flatMap((each) => each.sources), ...all.map((it) => it.description)];
  const groups = Map.groupBy(digests.sort(), (digest) => parseInt(digest, 16) % GROUPS);
  const stored = below.flatMap((each) => each.package.storeKey ?? []).sort();
  const surroundings = [stored, ...groups.values()].map(shortDigest);
  return { directory: own.directory, sources: own.sources, surroundings };
}

const filesOf = rule(async (build, planned: PlannedComponent) => {
  const { disk, engine: { roots } } = build;
  const { paths, sources: placed } = await placedOf(build, planned);
  const sources = placed.through(disk);
  const { cSources, cxxSources, asmSources, cmmSources } = planned.description;
  const foreign = [cSources, cxxSources, asmSources, cmmSources, sources.foreignMain ?? []].flat();
  const digestOf = (file: string, more: readonly string[] = []) => {
    const digests = Object.entries(disk.digests([file, ...more, ...sources.includedBy(file)]));
    return shortDigest(roots.stringify(digests.filter(([, digest]) => digest !== ABSENT)));
  };
  return {
    directory: paths.directory,
    description: shortDigest(disk.digest(planned.package.description.file)),
    sources: [
      ...sources.modules.values().map(({ file, bootFile, otherFiles }) =>
        digestOf(file, [bootFile ?? [], otherFiles].flat())
      ),
      ...foreign.map((file) => digestOf(paths.locate(file))),
    ].sort(),
  };
});

function shortDigest(value: unknown): string {
  return fingerprint(value).slice(0, 10);
}
