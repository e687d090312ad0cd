/** Loads the packages that the targets need, and no others: a snapshot has thousands. */

import type { Component } from "../package/description.ts";
import { resolvePackage } from "../package/resolve.ts";
import { fallbackReason } from "../plan/fallback.ts";
import type { Candidate } from "../plan/plan.ts";
import type { BuildRequest } from "../plan/request.ts";
import { defaultComponents, type Targets } from "../plan/targets.ts";
import { describePin, obtainPackage } from "../sources/describe.ts";
import type { Sources } from "../sources/sources.ts";
import type { Offer } from "./dependencies.ts";
import { flagsFor } from "./flags.ts";
import type { Project } from "./project.ts";

export async function loadCandidates(
  sources: Sources,
  { toolchain, packages }: Project,
  offers: ReadonlyMap<string, Offer>,
  targets: Targets,
  request: Pick<BuildRequest, "flags" | "programOptions">,
): Promise<Map<string, Candidate>> {
  const candidates = new Map<string, Candidate>(packages.map(({ directory, description }) => {
    return [description.name, {
      role: "project",
      description,
      source: { kind: "directory", directory },
    }];
  }));
  const configureOptions = [
    ...Object.values(sources.configuration.get("configure-options")).flat(),
    ...request.programOptions ?? [],
  ];
  const seen = new Set<Component | Offer>();

  async function load(offer: Offer): Promise<Candidate> {
    const file = "pin" in offer ? await describePin(sources, offer.pin) : offer.file;
    const inherited = "pin" in offer ? offer.flags : undefined;
    const description = resolvePackage(file, {
      platform: toolchain.platform,
      compiler: toolchain.version,
      flags: flagsFor(file, sources.configuration, request.flags, inherited),
    });
    if (!("pin" in offer)) {
      const { role, directory } = offer;
      return { role, description, source: { kind: "directory", directory } };
    }
    const { role, pin, ghcOptions } = offer;
    const obtain = () => obtainPackage(sources, pin);
    return {
      role,
      description,
      ghcOptions,
      source: { kind: "pinned", tree: pin.tree.sha256, obtain },
    };
  }

  /** A dependency is built whole, but of a targeted package only the `part` that is needed. */
  async function need(name: string, part?: (component: Component) => boolean): Promise<void> {
    const offer = offers.get(name);
    if (offer && seen.has(offer)) return;
    if (offer) {
      seen.add(offer);
      candidates.set(name, await load(offer));
    }
    const description = candidates.get(name)?.description;
    if (!description) return;
    const parts = offer ? [] : description.components.filter(part!);
    // A Setup program builds all of a kind of component or none.
    const isWhole = offer || !targets.components.has(name) ||
      fallbackReason(description, description.components, configureOptions);
    const [tests, benchmarks] = ["test", "benchmark"].map((kind) =>
      parts.some((each) => each.kind === kind)
    );
    // A suite may turn out to interpret its package's libraries without depending on them.
    const interpreted = defaultComponents(description).filter(({ kind }) =>
      tests && kind === "library"
    );
    const wanted =
      (isWhole ? defaultComponents(description, { tests, benchmarks }) : [...parts, ...interpreted])
        .filter((component) => !seen.has(component));
    for (const component of wanted) seen.add(component);
    const forSetup = wanted.length > 0 ? description.setupDependencies ?? [] : [];
    await Promise.all([
      ...[...forSetup, ...wanted.flatMap((each) => each.dependencies)]
        .map((each) => need(each.package, is("library", each.library))),
      ...wanted.flatMap((each) => each.toolDependencies)
        .map((each) => need(each.package, is("executable", each.executable))),
    ]);
  }

  await Promise.all([
    ...[...targets.components].map(([name, wanted]) => need(name, (each) => wanted.has(each))),
    ...targets.others.map(({ name }) => need(name)),
  ]);
  return candidates;
}

function is(kind: Component["kind"], name: string): (component: Component) => boolean {
  return (component) => component.kind === kind && component.name === name;
}
