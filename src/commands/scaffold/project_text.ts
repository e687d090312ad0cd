/** The text of a new `stack.yaml`. */

import { stringify } from "yaml";
import { dirname, isAbsolute, relative, separator } from "../../platform/files/path.ts";
import { yamlScalar } from "../../platform/text/yaml_scalar.ts";
import { snapshotText } from "../../project/sources/locations.ts";
import type { Imported } from "./cabal/import.ts";
import type { Fit } from "./fit.ts";
import type { Choice } from "./snapshot_choice.ts";

/** Packages that are listed only in a comment, with the reason. One that was not read has no name. */
export type Omitted = Map<{ readonly file: string; readonly name?: string }, string>;

export function projectText(
  directory: string,
  choice: Choice,
  fits: readonly Fit[],
  omitted: Omitted,
  imported?: Imported,
): string {
  const from = (path: string) => relative(directory, path).replaceAll(separator, "/") || ".";
  const item = ({ file }: { file: string }) => `- ${yamlScalar(from(dirname(file)))}`;
  const isLeftOut = (name: string) =>
    !fits.some(({ file }) => file.name === name) &&
    [...omitted.keys()].some((file) => file.name === name);
  const flags = [
    ...Object.entries(imported?.constraints.flags ?? {}).filter(([name]) => !isLeftOut(name)),
    ...fits.map(({ file, flags }) => [file.name, flags] as const),
  ].filter(([, set]) => Object.keys(set).length > 0);
  const { extraDeps = [], settings = {}, remarks = [] } = imported ?? {};
  const parts = [
    [
      "# The compiler, and the versions of libraries: `lts-24.10`, `ghc-9.10.3`, a file or an address.",
      `snapshot: ${yamlScalar(snapshotText(choice.snapshot, directory))}`,
      ...choice.overridesCompiler ? [`compiler: ${choice.compiler}`] : [],
      ...choice.usesSystemGhc ? ["system-ghc: true"] : [],
    ],
    [
      "# The folders of the project's own packages.",
      fits.length > 0 ? "packages:" : "packages: []",
      ...fits.map(({ file }) => item(file)).sort(),
      ...[...omitted].flatMap(([file, reason]) => [`# Left out: ${reason}`, `# ${item(file)}`]),
    ],
    [
      "# Libraries that the snapshot lacks, or has in another version.",
      ...extraDeps.length > 0 ? entry("extra-deps", extraDeps) : ["# extra-deps:", "# - name-1.0"],
    ],
    flags.length === 0 ? [] : [
      ...imported ? [] : ["# These make the packages fit the snapshot."],
      ...entry("flags", Object.fromEntries(flags)),
    ],
    Object.entries(settings).flatMap(([key, value]) =>
      value === undefined ? [] : entry(key, value)
    ),
    remarks.length === 0 ? [] : [
      "# What is not as cabal-install had it:",
      ...remarks.map(({ text, place: { file, line } }) =>
        `# ${[isAbsolute(file) ? from(file) : file, line ?? []].flat().join(":")}: ${
          text.replace(/\s+/g, " ")
        }`
      ),
    ],
  ];
  return parts.filter((lines) => lines.length > 0).map((lines) => `${lines.join("\n")}\n`).join(
    "\n",
  );
}

/** Stack reads YAML 1.1, in which more words and numbers need quotes. */
function entry(key: string, value: unknown): string[] {
  const options = { version: "1.1", indentSeq: false, lineWidth: 0, singleQuote: true } as const;
  return stringify({ [key]: value }, { ...options, aliasDuplicateObjects: false }).trimEnd().split(
    "\n",
  );
}
