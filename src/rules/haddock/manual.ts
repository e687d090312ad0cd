/** What Haddock makes of one component, and the options that ask for it. */

import { join } from "../../platform/files/path.ts";
import { isMainLibrary, KIND_WORDS, packageId } from "../../project/plan/names.ts";
import type { PlannedComponent, PlannedPackage } from "../../project/plan/plan.ts";
import type { Build } from "../build.ts";

export interface Manual {
  /** Its folder in the project's documentation. All are side by side, and link through `../`. */
  readonly name: string;
  readonly directory: string;
  /** What the manuals of its dependants read in order to link to it. */
  readonly interfaceFile: string;
  /** Changes whenever it is written anew with other content. */
  readonly digest: string;
}

/** How a package is to be documented. */
interface Style {
  readonly forHackage: boolean;
  readonly linksSource: boolean;
  readonly showsInternal: boolean;
  /** The kinds of component, besides libraries. */
  readonly kinds: readonly ("executable" | "test" | "benchmark")[];
  readonly extraOptions: readonly string[];
}

/** Where the pages of another library are, as a URL, and its interface file. */
export interface Link {
  readonly location: string;
  readonly interfaceFile: string;
}

/** One manual, to be written. */
export interface ManualRequest {
  readonly planned: PlannedComponent;
  readonly style: Style;
  readonly links: readonly Link[];
  /** The folder to fill. */
  readonly directory: string;
}

export function styleOf({ context: { configuration } }: Build, planned: PlannedPackage): Style {
  const forHackage = configuration.get("build.haddock-for-hackage") && planned.role === "project";
  const kinds = (["executable", "test", "benchmark"] as const)
    .filter((kind) => configuration.get(`build.haddock-${kind}s`));
  return {
    forHackage,
    linksSource: forHackage || configuration.get("build.haddock-hyperlink-source"),
    showsInternal: !forHackage && configuration.get("build.haddock-internal"),
    kinds: forHackage || planned.role !== "project" ? [] : kinds,
    extraOptions: configuration.get("build.haddock-arguments.haddock-args"),
  };
}

/** A Setup program writes one manual for its whole package. */
export function manualName({ package: owner, description }: PlannedComponent): string {
  const id = packageId(owner.description);
  return owner.fallback || isMainLibrary(owner.description, description)
    ? id
    : `${id}-${KIND_WORDS[description.kind]}-${description.name}`;
}

export function interfaceFileOf(
  { planned, directory }: Omit<ManualRequest, "style" | "links">,
): string {
  return join(directory, `${planned.package.description.name}.haddock`);
}

export function hackageLocation(id: string): string {
  return `/package/${id}/docs`;
}

export function linkOption({ location, interfaceFile }: Link): string {
  return `--read-interface=${location},${location}/src,${interfaceFile}`;
}
