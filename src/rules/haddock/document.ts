/** Documents what a build has made. It comes after compilation, and so holds none of that up. */

import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { once } from "../../platform/async/once.ts";
import { exists } from "../../platform/files/files.ts";
import { expectsFailure, unexpectedErrors } from "../../project/curator.ts";
import { packageId } from "../../project/plan/names.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import type { Build, Products } from "../build.ts";
import { closureOf, codeValues } from "../built.ts";
import { librariesOf } from "../component/prepare.ts";
import { editableManual } from "./editable.ts";
import { hackageLocation, type Link, type Manual, styleOf } from "./manual.ts";
import { publish } from "./publish.ts";
import { storedManual } from "./stored.ts";

export interface Documentation {
  readonly failures: ReadonlyMap<PlannedComponent, unknown>;
  /** False after any failure, even one that was expected. */
  readonly isWhole: boolean;
  /** The page for `--open`. */
  readonly page?: string;
}

export async function document(products: Products): Promise<Documentation> {
  const { build, built } = products;
  const { context, request: { dryRun } } = build;
  const wanted = [...built.keys()].filter((component) => hasManual(products, component));
  const manualOf = writer(products, wanted);
  const outcomes = await Promise.allSettled(wanted.map(manualOf));
  context.signal.throwIfAborted();

  const manuals = new Map<PlannedComponent, Manual>();
  const tried = wanted.map((component, index) => {
    const outcome = outcomes[index]!;
    if (outcome.status === "fulfilled") manuals.set(component, outcome.value);
    return [component, outcome.status === "rejected" ? outcome.reason : undefined] as const;
  });
  const errors = dryRun
    ? tried.flatMap(([, error]) => error ?? [])
    : unexpectedErrors(context, "haddock", tried);
  const failures = new Map(tried.filter(([, error]) => errors.includes(error)));
  const isWhole = manuals.size === wanted.length;
  if (dryRun || failures.size > 0 || manuals.size === 0) return { failures, isWhole };

  const libraries = closureOf([...built.values()].flatMap(({ library }) => library ?? []));
  const installed = libraries.filter(({ database }) => !database)
    .flatMap(({ unit }) => installedLink(build, unit) ?? []);
  return { page: await publish(build, manuals, installed), failures, isWhole };
}

function hasManual({ build, built }: Products, component: PlannedComponent): boolean {
  const { configuration } = build.context;
  const { package: owner } = component;
  const ofTargets = configuration.get("build.haddock");
  const ofOthers = configuration.get("build.haddock-for-hackage")
    ? ofTargets
    : configuration.get("build.haddock-deps") ?? ofTargets;
  if (owner.partOf || component.instance || !(owner.isTarget ? ofTargets : ofOthers)) return false;
  if (configuration.get("curator.skip-haddock").includes(owner.description.name)) return false;

  const kinds: readonly string[] = ["library", ...styleOf(build, owner).kinds];
  const eligible = owner.components.filter((each) => {
    const { kind, exposedModules, otherModules, mainFile = "" } = each.description;
    const hasModules = exposedModules.length + otherModules.length > 0 || /\.l?hs$/.test(mainFile);
    return built.has(each) && kinds.includes(kind) && hasModules;
  });
  if (!owner.fallback) return eligible.includes(component);
  // One component stands for all that a Setup program documents.
  const main = eligible.find(({ description: { kind, name } }) =>
    kind === "library" && name === owner.description.name
  );
  return component === (main ?? (owner.isOneComponent ? undefined : eligible[0]));
}

/** Gives a function that writes each manual once, after those that it links to. */
function writer(
  { build, built }: Products,
  wanted: readonly PlannedComponent[],
): (component: PlannedComponent) => Promise<Manual> {
  const byUnit = new Map(
    wanted.filter(({ description }) => description.kind === "library")
      .map((component) => [component.unitId, component]),
  );

  const linkTo = async (unit: InstalledUnit, forHackage: boolean): Promise<Link | undefined> => {
    const component = byUnit.get(unit.id);
    if (!component) return installedLink(build, unit, forHackage);
    const manual = await manualOf(component).catch((error) => {
      if (build.request.dryRun || !expectsFailure(build.context, "haddock", component)) throw error;
    });
    if (!manual || !exists(manual.interfaceFile)) return undefined;
    const id = packageId(component.package.description);
    const location = forHackage ? hackageLocation(id) : `../${manual.name}`;
    return { location, interfaceFile: manual.interfaceFile };
  };

  const manualOf = once(async (planned: PlannedComponent): Promise<Manual> => {
    const { package: owner } = planned;
    const style = styleOf(build, owner);
    const users = owner.fallback ? owner.components : [planned];
    const needed = closureOf(await librariesOf(build, users.flatMap((each) => each.libraries)))
      .filter(({ unit }) => !owner.fallback || unit.package !== owner.description.name);
    // Splices run while Haddock reads a module.
    await codeValues(build, needed);
    const links = await Promise.all(needed.map(({ unit }) => linkTo(unit, style.forHackage)));
    const request = { planned, style, links: links.filter((link) => link !== undefined) };
    return owner.storeKey
      ? await storedManual(build, request, built.get(planned)!.library!)
      : await editableManual(build, request);
  });
  return manualOf;
}

/** Some systems package the documentation of GHC's libraries apart, so it may be missing. */
function installedLink(
  { project, context: { inputs } }: Build,
  unit: InstalledUnit,
  forHackage = false,
): Link | undefined {
  const { haddockInterfaces: [interfaceFile], haddockHtml: [pages] } = unit;
  const isInstalled = project.installed.some(({ id }) => id === unit.id);
  if (!isInstalled || !interfaceFile || !pages || !inputs.isFile(interfaceFile)) return undefined;
  const id = packageId({ name: unit.package, version: unit.version });
  return { location: forHackage ? hackageLocation(id) : `file://${pages}`, interfaceFile };
}
