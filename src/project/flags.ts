/** The Cabal flags in force for a package. There is no solver: a flag is as set, or its default. */

import type { CabalFile } from "../haskell/cabal/cabal_file.ts";
import { CairnError, type Place } from "../platform/error.ts";
import { didYouMean } from "../platform/text/suggest.ts";
import { listNames } from "../platform/text/wording.ts";
import type { Configuration } from "./config/configuration.ts";
import type { BuildRequest } from "./plan/request.ts";

/** `inherited` are the snapshot's flags for the package, which the project file's replace. */
export function flagsFor(
  file: CabalFile,
  configuration: Configuration,
  requested: BuildRequest["flags"],
  inherited: Readonly<Record<string, boolean>> = {},
): Record<string, boolean> {
  const configured = configuration.get("flags")[file.name];
  for (const name of Object.keys(configured ?? {})) check(file, name, configuration.place("flags"));
  const flags = { ...configured ?? inherited };
  for (const wanted of ["*", file.name]) {
    for (const { flag, value } of requested.filter((each) => each.package === wanted)) {
      if (wanted !== "*") check(file, flag.toLowerCase());
      flags[flag.toLowerCase()] = value;
    }
  }
  return flags;
}

/** Refuses flags for a package that cannot be built from source. */
export function checkFlagOwners(
  configuration: Configuration,
  requested: BuildRequest["flags"],
  known: ReadonlySet<string>,
): void {
  const owners = [
    ...Object.keys(configuration.get("flags"))
      .map((name) => ({ name, place: configuration.place("flags") })),
    ...requested.map(({ package: name }) => ({ name, place: undefined })),
  ];
  const stray = owners.find(({ name }) => name !== "*" && !known.has(name));
  if (!stray) return;
  const cause = "it is not a project package, an extra-dep or in the snapshot";
  throw new CairnError("S-8664", `Cannot set flags for \`${stray.name}\`: ${cause}`, {
    place: stray.place,
    hint: didYouMean(stray.name, known),
  });
}

function check(file: CabalFile, flag: string, place?: Place): void {
  const declared = file.flags.map(({ name }) => name);
  if (declared.includes(flag)) return;
  const all = declared.length > 0 ? `Its flags are ${listNames(declared)}.` : undefined;
  throw new CairnError(
    "S-8664",
    `Cannot set the flag \`${flag}\`: \`${file.name}\` has no such flag`,
    { place, hint: didYouMean(flag, declared) ?? all },
  );
}
