/** A project of packages that someone wrote, with a program above them and a place for edits. */

import { join, relative } from "node:path";
import type { Component, Package } from "../../src/haskell/cabal/description.ts";
import { resolvePackage } from "../../src/haskell/cabal/resolve.ts";
import { parseVersion } from "../../src/haskell/cabal/version.ts";
import { loadPackage } from "../../src/haskell/load_package.ts";
import { scan } from "../../src/haskell/source/scan.ts";
import { exists, readDirectory } from "../../src/platform/files/files.ts";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { hostPlatform } from "../../src/platform/platform.ts";
import { defaultComponents } from "../../src/project/plan/targets.ts";
import { versionMacros } from "../../src/rules/component/macros.ts";
import { ScriptError } from "../support/error.ts";
import {
  type Edits,
  mainSource,
  PROGRAM,
  programStanza,
  type Project,
  projectFiles,
} from "./project.ts";

interface Library {
  readonly folder: string;
  readonly owner: Package;
  readonly component: Component;
  readonly modules: readonly { name: string; file: string; text: string }[];
}

const MARK = "benchmarkMark";
const MACROS = "versions.h";

/** `flags` are those to turn on, each as `package:flag`. */
export async function realProject(
  template: string,
  flags: readonly string[],
  ghcVersion: string,
): Promise<Project> {
  const turnedOn: Record<string, Record<string, boolean>> = {};
  for (const [name = "", flag = ""] of flags.map((each) => each.split(":"))) {
    turnedOn[name] = { ...turnedOn[name], [flag]: true };
  }
  const folders = readDirectory(template).filter((each) => each.isDirectory).map(({ name }) =>
    name
  );
  const libraries = await Promise.all(
    folders.map((folder) => loadLibrary(template, folder, turnedOn, ghcVersion)),
  );
  const deepest = deepestModule(libraries);
  const names = libraries.map(({ owner }) => owner.name);
  const header = `cabal-version: 2.4\nname: ${PROGRAM}\nversion: 0\n`;
  return {
    template,
    files: (edits) => ({
      ...projectFiles([...folders, "top"], ghcVersion, turnedOn),
      [MACROS]: libraries.flatMap(({ owner }) => versionMacros(owner.name, owner.version)).join(""),
      [`top/${PROGRAM}.cabal`]: header + programStanza(names),
      "top/app/Main.hs": mainSource(deepest.name, MARK, edits),
      [deepest.file]: withMark(deepest.text, edits),
    }),
    expectedOutput: (edits) => `edit ${edits.main}: ${edits.body + 1000 * edits.interface}\n`,
    sources: [
      ...["top/app/Main.hs", "-w", "-optP-include", `-optP${MACROS}`],
      ...new Set(libraries.flatMap(sourceOptions)),
    ],
    size: { packages: names.length, modules: libraries.flatMap(({ modules }) => modules).length },
  };
}

async function loadLibrary(
  template: string,
  folder: string,
  flags: Record<string, Record<string, boolean>>,
  ghcVersion: string,
): Promise<Library> {
  const directory = join(template, folder);
  const file = await loadPackage(directory, { inputs: new Inputs(), emit: () => {} });
  const compiler = parseVersion(ghcVersion)!;
  const target = { platform: hostPlatform, compiler, flags: flags[file.name] ?? {} };
  const owner = resolvePackage(file, target);
  const refuse = (cause: string): never => {
    throw new ScriptError(`Cannot time \`${owner.name}\` against one GHC: ${cause}`, {
      place: { file: owner.file },
    });
  };
  const [component, second] = defaultComponents(owner);
  if (component?.kind !== "library" || second) return refuse("it is not just one library");
  if (owner.buildType !== "Simple" || component.cSources.length > 0) {
    refuse("it needs a Setup program or a C compiler");
  }
  // Many packages list a `Paths_` module that they never import.
  const listed = [...component.exposedModules, ...component.otherModules];
  const modules = listed.filter((name) => !name.startsWith("Paths_")).map((name) => {
    const path = component.sourceDirectories
      .map((root) => `${join(directory, root, ...name.split("."))}.hs`).find(exists) ??
      refuse(`\`${name}\` is not a plain Haskell file`);
    return { name, file: relative(template, path), text: Deno.readTextFileSync(path) };
  });
  return { folder, owner, component, modules };
}

/** One GHC has one set of options, so each module gets those of all the packages. */
function sourceOptions({ folder, component, modules }: Library): string[] {
  return [
    ...component.sourceDirectories.map((root) => `-i${join(folder, root)}`),
    ...component.includeDirectories.map((root) => `-I${join(folder, root)}`),
    ...component.extensions.map((name) => `-X${name}`),
    ...component.cppOptions.map((option) => `-optP${option}`),
    ...modules.map(({ name }) => name),
  ];
}

/** The exposed module that the most modules of other packages import, however indirectly. */
function deepestModule(libraries: readonly Library[]): Library["modules"][number] {
  const imports = new Map(
    libraries.flatMap(({ modules }) => modules)
      .map(({ name, text }) => [name, scan(text, false).imports]),
  );
  const reach = new Map([...imports.keys()].map((root) => {
    const names = new Set([root]);
    for (const name of names) imports.get(name)?.forEach((imported) => names.add(imported));
    return [root, names];
  }));
  const [deepest] = libraries.flatMap((library) => {
    const others = libraries.filter((each) => each !== library).flatMap(({ modules }) => modules);
    return library.modules.filter(({ name }) => library.component.exposedModules.includes(name))
      .map((module) => {
        const users = others.filter(({ name }) => reach.get(name)!.has(module.name));
        return { module, users: users.length };
      });
  }).sort((left, right) => right.users - left.users);
  if (!deepest) throw new ScriptError("Cannot time these packages: none has an exposed module");
  return deepest.module;
}

/** Adds an exported value whose body stays out of the interface, and one for each edit to that. */
function withMark(text: string, edits: Edits): string {
  const added = Array.from({ length: edits.interface }, (_, index) => `${MARK}${index}`);
  const exportList = /^module\s+[\w.']+(?:\s|--.*\n|\{-[^]*?-\})*\(/m;
  const terms = [edits.isBroken ? "True" : edits.body, ...added];
  return `${text.replace(exportList, `$& ${[MARK, ...added].join(", ")},`)}
${added.map((name) => `\n${name} :: Int\n${name} = 1000\n`).join("")}
${MARK} :: Int
${MARK} = ${terms.join(" + ")}
{-# NOINLINE ${MARK} #-}
`;
}
