/** What brings a package into a project, and where its version comes from. */

import { showVersion } from "../../../haskell/cabal/version.ts";
import { CairnError, type Place } from "../../../platform/error.ts";
import { showUrl } from "../../../platform/network/http_client.ts";
import { didYouMean } from "../../../platform/text/suggest.ts";
import type { Configuration } from "../../../project/config/configuration.ts";
import { hackageText, type Pin, showSnapshot } from "../../../project/sources/locations.ts";
import { type Available, versionsOf } from "../../inspect/available.ts";
import type { Graph, Node } from "../../inspect/graph.ts";
import { paragraphs, section, showPlace } from "./layout.ts";
import {
  distinct,
  type Link,
  linkOf,
  shortestPaths,
  showChain,
  unmetNeeds,
  usesOf,
} from "./usage.ts";

export interface WhyReport {
  readonly package: string;
  readonly version?: string;
  readonly source: Source;
  readonly paths: readonly (readonly Link[])[];
  /** False when a component has more paths of the same length than are listed. */
  readonly isComplete: boolean;
  readonly neededBy: readonly (Link & { readonly isMet: boolean })[];
}

interface Source {
  readonly kind: Node["role"] | "missing";
  /** Of the snapshot or the compiler. */
  readonly name?: string;
  /** A folder, an archive, a commit or a revision on Hackage. */
  readonly location?: string;
  readonly place?: Place;
}

const PATHS_FOR_A_COMPONENT = 5;

export function why(
  name: string,
  available: Available,
  graph: Graph,
  configuration: Configuration,
): WhyReport {
  const versions = versionsOf(available);
  const version = versions.get(name);
  const uses = usesOf(graph).filter(({ need }) => need.package === name);
  if (!version && uses.length === 0) {
    const cause = "it is not in the project, its `extra-deps` or its snapshot";
    throw new CairnError("C-4700", `Cannot explain \`${name}\`: ${cause}`, {
      hint: didYouMean(name, graph.keys()) ?? didYouMean(name, versions.keys()),
    });
  }
  const unmet = new Set(unmetNeeds(graph, configuration).map((link) => JSON.stringify(link)));
  return {
    package: name,
    version: version && showVersion(version),
    source: sourceOf(name, available, configuration),
    ...shortestPaths(graph, name, PATHS_FOR_A_COMPONENT),
    neededBy: distinct(uses.map(({ user, need }) => linkOf(graph, user, need)))
      .map((link) => ({ ...link, isMet: !unmet.has(JSON.stringify(link)) })),
  };
}

export function showWhy(report: WhyReport, directory: string): string[] {
  const { package: name, version, source, paths, neededBy } = report;
  const place = showPlace(source.place, directory);
  const origin = {
    "project": "is a package of the project",
    "extra-dep": `comes from \`extra-deps\`, as ${source.location}`,
    "snapshot": `comes from the snapshot ${source.name}`,
    "compiler": `comes with ${source.name}`,
    "missing": "is not in the project, its `extra-deps` or its snapshot",
  }[source.kind];
  return paragraphs(
    [`${version ? `${name} ${version}` : name} ${origin}${place ? ` (${place})` : ""}.`],
    neededBy.length === 0 ? ["Nothing in the project needs it."] : [],
    section("Shortest paths:", [
      ...paths.map((path) => [showChain(path)]),
      ...report.isComplete ? [] : [["and more that are as short"]],
    ]),
    section(
      "Needed by:",
      neededBy.map(({ from, bounds = "any version", isMet, place }) => [
        from,
        isMet ? bounds : `${bounds} (not met)`,
        showPlace(place, directory),
      ]),
    ),
  );
}

function sourceOf(name: string, available: Available, configuration: Configuration): Source {
  const own = available.project.find(({ description }) => description.name === name);
  if (own) {
    return { kind: "project", location: own.directory, place: { file: own.description.file } };
  }
  const { offers, globals } = available;
  const offer = offers.get(name);
  if (!offer) {
    if (!globals.packages.has(name)) return { kind: "missing" };
    return { kind: "compiler", name: `ghc-${showVersion(globals.compiler)}` };
  }
  const location = "pin" in offer ? showPin(offer.pin) : offer.directory;
  if (offer.role === "extra-dep") return { kind: "extra-dep", location, place: offer.entry?.place };
  const snapshot = showSnapshot(configuration.get("snapshot"));
  return { kind: "snapshot", name: snapshot, location, place: configuration.place("snapshot") };
}

function showPin(pin: Pin): string {
  if (pin.kind === "hackage") return hackageText(pin);
  const origin = "written" in pin ? pin.written : showUrl(pin.url);
  return "commit" in pin ? `${origin} at ${pin.commit}` : origin;
}
