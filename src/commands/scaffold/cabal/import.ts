/** Turns a cabal-install project into the settings of a `stack.yaml`. */

import type { CabalFile } from "../../../haskell/cabal/cabal_file.ts";
import { parseVersion, showVersion, type Version } from "../../../haskell/cabal/version.ts";
import { CairnError } from "../../../platform/error.ts";
import { compareText } from "../../../platform/text/order.ts";
import { parseSnapshot } from "../../../project/config/source_shapes.ts";
import type { Context } from "../../../project/context.ts";
import { describePin } from "../../../project/sources/describe.ts";
import type { Pin } from "../../../project/sources/locations.ts";
import { Sources } from "../../../project/sources/sources.ts";
import { platformOf } from "../../../project/toolchain/naming.ts";
import { machineGlobals } from "../../inspect/globals.ts";
import type { Constraints } from "../fit.ts";
import { type Choice, chooseSnapshot } from "../snapshot_choice.ts";
import { locatePackages, type Locations } from "./locations.ts";
import { type CabalProject, EVERYTHING, interpret, LOCALS } from "./project.ts";
import { readStatements, type Remark } from "./statements.ts";
import { compilerRemarks, frozenVersions, releasesBeyond, wantedGhc } from "./versions.ts";

export interface Imported {
  readonly files: readonly CabalFile[];
  readonly choice: Choice;
  readonly constraints: Constraints;
  readonly extraDeps: readonly unknown[];
  /** The other keys of `stack.yaml`, apart from `flags`. */
  readonly settings: Readonly<Record<string, unknown>>;
  readonly remarks: readonly Remark[];
}

/** For conditions, until a snapshot says which compiler it is. */
const NEWEST_GHC: Version = [99];

/** `load` gives the packages in some folders, or those that it finds if it gets none. */
export async function importCabalProject(
  context: Context,
  directory: string,
  load: (folders?: readonly string[]) => Promise<CabalFile[]>,
): Promise<Imported> {
  const sources = new Sources(context);
  const platform = platformOf(context.configuration);
  const read = async (compiler: Version) =>
    interpret(await readStatements(sources, directory, { platform, compiler, flags: {} }));
  const open = async (compiler: Version) => {
    const project = await read(compiler);
    const locations = await locatePackages(sources, project, directory);
    return { project, locations, files: await load(locations.folders) };
  };

  // The conditions depend on the compiler, and the choice of a compiler on what they guard.
  const machine = (await machineGlobals(context))?.compiler ?? NEWEST_GHC;
  const guess = wantedGhc(await read(machine)).compiler ?? machine;
  const first = await open(guess);
  const choice = await chooseSnapshot(context, first.files, {
    ...wantedGhc(first.project),
    snapshot: parseSnapshot(first.project.stackage ?? "", { directory }),
    constraints: {
      ...givensOf(first.project, first.locations, frozenVersions(first.project)),
      flags: {},
    },
  });
  const compiler = parseVersion(choice.compiler.replace(/^ghc-/, "")) ?? guess;
  const { project, locations, files } = showVersion(compiler) === showVersion(guess)
    ? first
    : await open(compiler);

  const elsewhere = new Set([...files, ...locations.pins].map(({ name }) => name));
  // A freeze file also has the packages of repositories, and `extra-deps` may not have them twice.
  const { releases, remarks } = releasesBeyond(
    sources,
    project,
    choice,
    elsewhere.union(new Set(locations.guesses)),
  );
  const known = new Set([...elsewhere, ...releases.keys(), ...choice.packages.keys()]);
  const pinOf = (name: string) =>
    locations.pins.find((pin) => pin.name === name) ??
      (releases.has(name) ? undefined : choice.packages.get(name)?.pin);
  const flags = await flagsOf(sources, project, files, known, pinOf, remarks);
  for (
    const name of Object.keys(flags).filter((name) => !elsewhere.has(name) && !releases.has(name))
  ) {
    // The project's flags for a package replace all of the snapshot's.
    flags[name] = { ...choice.packages.get(name)?.flags, ...flags[name] };
  }
  return {
    files,
    choice,
    constraints: { ...givensOf(project, locations, releases), flags },
    extraDeps: [
      ...[...releases].map(([name, version]) => `${name}-${showVersion(version)}`).sort(),
      ...locations.entries,
    ],
    settings: settingsOf(project, known, remarks),
    remarks: [
      ...project.remarks,
      ...compilerRemarks(project, choice),
      ...locations.remarks,
      ...remarks,
    ].sort(({ place: a }, { place: b }) =>
      compareText(a.file, b.file) || (a.line ?? 0) - (b.line ?? 0)
    ),
  };
}

function givensOf(
  { relaxed }: CabalProject,
  { pins }: Locations,
  releases: ReadonlyMap<string, Version>,
): Omit<Constraints, "flags"> {
  return {
    versions: new Map([
      ...releases,
      ...pins.map((pin) => [pin.name, parseVersion(pin.version)!] as const),
    ]),
    allowsNewer: (name) => relaxed.has("*") || relaxed.has(name),
  };
}

/** cabal-install passes over a flag or a package that is not there, where Stack stops. */
async function flagsOf(
  sources: Sources,
  project: CabalProject,
  files: readonly CabalFile[],
  known: ReadonlySet<string>,
  pinOf: (name: string) => Pin | undefined,
  remarks: Remark[],
): Promise<Record<string, Record<string, boolean>>> {
  const frozen = frozenVersions(project);
  const describe = (name: string) =>
    sources.once(`flags of ${name}`, async () => {
      const [own, pin] = [files.find((file) => file.name === name), pinOf(name)];
      // The flags that were frozen with a release are known to be its own.
      if (own || !pin || (pin.kind === "hackage" && frozen.has(name))) return own;
      return await describePin(sources, pin).catch((error) => {
        if (!(error instanceof CairnError)) throw error;
        return undefined;
      });
    });
  const flags: Record<string, Record<string, boolean>> = Object.create(null);
  // What is said of one package overrides what is said of many.
  const isGeneral = ({ scope }: { scope: string }) => scope === LOCALS || scope === EVERYTHING;
  for (
    const setting of project.flags.toSorted((a, b) => Number(isGeneral(b)) - Number(isGeneral(a)))
  ) {
    const { scope, name, isOn, place } = setting;
    const remark = (why: string) => remarks.push({ text: `The flag \`${name}\` ${why}`, place });
    const declares = (file?: CabalFile) => file?.flags.some((flag) => flag.name === name) ?? true;
    const owners = isGeneral(setting)
      ? files.filter(declares).map((file) => file.name)
      : known.has(scope) && declares(await describe(scope))
      ? [scope]
      : [];
    for (const owner of owners) flags[owner] = { ...flags[owner], [name]: isOn };
    if (scope === EVERYTHING) remark("is set only for the project's own packages");
    else if (owners.length > 0) continue;
    else if (scope === LOCALS) remark("is not set: no package of the project has it");
    else {remark(
        `is not set: \`${scope}\` ${
          known.has(scope) ? "has no such flag" : "is not built from source"
        }`,
      );}
  }
  return flags;
}

function settingsOf(
  project: CabalProject,
  known: ReadonlySet<string>,
  remarks: Remark[],
): Record<string, unknown> {
  const options: Record<string, Record<string, string[]>> = {};
  for (
    const { key, scope, words, place } of project.options.filter(({ words }) => words.length > 0)
  ) {
    if (scope === LOCALS || scope === EVERYTHING || known.has(scope)) {
      ((options[key] ??= Object.create(null))[scope] ??= []).push(...words);
    } else {remarks.push({
        text: `These options are not set: \`${scope}\` is not built from source`,
        place,
      });}
  }
  // Stack takes GHC's options as one text, and those of the configure step as a list.
  const quoted = (word: string) =>
    /[\s"]|^$/.test(word) ? `"${word.replace(/["\\]/g, "\\$&")}"` : word;
  const ghcOptions = Object.entries(options["ghc-options"] ?? {}).map((
    [scope, words],
  ) => [scope, words.map(quoted).join(" ")]);
  const relaxed = [...project.relaxed].sort();
  const switches = [...project.switches].filter(([, isOn]) => isOn);
  return {
    "ghc-options": ghcOptions.length > 0 ? Object.fromEntries(ghcOptions) : undefined,
    "configure-options": options["configure-options"] && { ...options["configure-options"] },
    "allow-newer": relaxed.length > 0 || undefined,
    "allow-newer-deps": relaxed.length > 0 && !relaxed.includes("*") ? relaxed : undefined,
    ...Object.fromEntries(
      [...project.folders].map(([key, folders]) => [key, [...new Set(folders)]]),
    ),
    "jobs": project.jobs,
    "build": switches.length > 0 ? Object.fromEntries(switches) : undefined,
  };
}
