/** The `cairn add` command for imports that GHC could not find. */

import type { Component } from "../haskell/cabal/description.ts";
import type { MissingModule } from "../haskell/ghc/missing_module.ts";
import { CairnError } from "../platform/error.ts";
import { Inputs } from "../platform/files/inputs.ts";
import { listNames } from "../platform/text/wording.ts";
import type { Context } from "./context.ts";
import { loadOffers } from "./dependencies.ts";
import { likelyProviders, modulesExposedBy, modulesOffered } from "./offered_modules.ts";
import { componentName, isMainLibrary } from "./plan/names.ts";
import { loadProject, type Project } from "./project.ts";
import { Sources } from "./sources/sources.ts";

/** A failed import, with the component that has it. */
export interface FailedImport extends MissingModule {
  readonly subject: string;
}

/** The compiler's errors are held back meanwhile, so a silent server must not be waited for. */
const PATIENCE_MS = 5000;

/** It is only a hint: it reads on the side, says nothing, and never fails. */
export async function adviseOnImports(
  { configuration, signal }: Pick<Context, "configuration" | "signal">,
  imports: readonly FailedImport[],
): Promise<string | undefined> {
  const sources = new Sources({
    configuration,
    inputs: new Inputs(),
    emit: () => {},
    signal: AbortSignal.any([signal, AbortSignal.timeout(PATIENCE_MS)]),
  });
  const project = await orNothing(sources, loadProject(sources));
  const hints: string[] = [];
  for (const { description: owner } of project?.packages ?? []) {
    for (const component of owner.components) {
      const subject = componentName(owner, component);
      const isDefault = project!.packages.length === 1 &&
        (isMainLibrary(owner, component) || owner.components.length === 1);
      const own = imports.filter((each) => each.subject === subject);
      const found = new Map<string, string[]>();
      for (const each of own) {
        const names = (await orNothing(sources, providersOf(sources, project!, each)) ?? [])
          .filter((name) => name !== owner.name || component.kind !== "library");
        if (names.length > 0 && !usesAny(component, names)) found.set(each.module, names);
      }
      if (found.size > 0) hints.push(hintFor(found, isDefault ? "" : ` --to ${subject}`));
    }
  }
  return hints.join(" ") || undefined;
}

/** The project's own packages beat GHC's, and those beat the snapshot's. The best comes first. */
async function providersOf(
  sources: Sources,
  { packages, toolchain }: Project,
  { module, hiddenIn }: MissingModule,
): Promise<string[]> {
  const own = packages.map(({ description }) => description)
    .filter((owner) => modulesExposedBy(owner).includes(module)).map(({ name }) => name);
  const installed = toolchain.globalUnits.filter((unit) =>
    unit.library === unit.package && unit.exposedModules.some(({ name }) => name === module)
  ).sort((left, right) => Number(right.isExposed) - Number(left.isExposed));
  if (own.length > 0) return own;
  if (installed.length > 0) return installed.map((unit) => unit.package);
  const offers = await sources.once("offers", () => {
    return loadOffers(sources, packages, { writesLockFile: false });
  });
  const known = hiddenIn.filter((name) => offers.has(name));
  if (known.length > 0) return known;

  const likely = await likelyProviders(sources, offers, module);
  const modules = await Promise.all(
    likely.map((name) => orNothing(sources, modulesOffered(sources, toolchain, offers.get(name)!))),
  );
  const isHidden = (name: string) => Number(Object(offers.get(name)).isHidden ?? false);
  return likely.filter((_, index) => modules[index]?.includes(module))
    .sort((left, right) => isHidden(left) - isHidden(right));
}

function usesAny({ dependencies }: Component, names: readonly string[]): boolean {
  return dependencies.some((need) => need.package === need.library && names.includes(need.package));
}

function hintFor(found: ReadonlyMap<string, readonly string[]>, flags: string): string {
  const best = new Set([...found.values()].map(([name]) => name!));
  const others = [...found].flatMap(([module, [, ...rest]]) =>
    rest.length > 0 ? ` \`${module}\` is also in ${listNames(rest)}.` : []
  );
  const command = `cairn add ${[...best].join(" ")}${flags}`;
  return `For ${listNames([...found.keys()])}, run \`${command}\`.${others.join("")}`;
}

async function orNothing<T>({ signal }: Sources, work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof CairnError || signal.aborted) return undefined;
    throw error;
  }
}
