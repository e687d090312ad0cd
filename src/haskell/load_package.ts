/** Finds and reads the Cabal file of a package's folder, once it agrees with any `package.yaml`. */

import { CairnError, type ErrorCode, type Place } from "../platform/error.ts";
import { exists } from "../platform/files/files.ts";
import type { Inputs } from "../platform/files/inputs.ts";
import { memoize } from "../platform/files/memo.ts";
import { basename, dirname, join } from "../platform/files/path.ts";
import { fingerprint } from "../platform/hash.ts";
import { listNames } from "../platform/text/wording.ts";
import type { Emit } from "../report/events.ts";
import { type CabalFile, parseCabalFile } from "./cabal/cabal_file.ts";
import { PACKAGE_YAML, type Regeneration } from "./hpack/settings.ts";

interface LoadOptions {
  readonly inputs: Inputs;
  /** Hears of the file's warnings. */
  readonly emit: Emit;
  /** Where the folder was named. */
  readonly place?: Place;
  /** Without this, nothing is written, and a `package.yaml` does not count. */
  readonly hpack?: Regeneration;
}

/** As in Stack, hidden files do not count. */
const CABAL_FILE = /^[^.].*\.cabal$/;

export async function loadPackage(directory: string, options: LoadOptions): Promise<CabalFile> {
  const { inputs, emit, place, hpack } = options;
  const fail = (code: ErrorCode, cause: string, hint?: string, at = place): never => {
    throw new CairnError(code, `Cannot load the package in \`${directory}\`: ${cause}`, {
      place: at,
      hint,
    });
  };

  const presence = inputs.presence(directory);
  if (presence !== "directory") {
    if (presence === "absent") fail("S-395", "there is no such folder");
    fail("S-395", "that is a file, not a folder", "Name the folder that holds the Cabal file.");
  }
  const isGenerated = inputs.isFile(join(directory, PACKAGE_YAML)) && hpack !== undefined;
  // This comes before any look at the Cabal file, which must be seen only as it is afterwards.
  if (isGenerated) await regenerate(directory, hpack, options);

  const candidates = inputs.list(directory, CABAL_FILE);
  if (candidates.length > 1) {
    const list = listNames(candidates);
    fail(
      "S-368",
      `it has several Cabal files: ${list}`,
      isGenerated
        ? "Keep the one that has the `name` in `package.yaml`, and move or remove the others."
        : "Keep one, and move or remove the others.",
    );
  }
  const name = candidates[0] ?? fail(
    "S-636",
    "it has no Cabal file",
    "Each entry of `packages` must be a folder with a `.cabal` file or a `package.yaml`.",
  );

  const path = join(directory, name);
  const text = inputs.readText(path) ??
    fail("S-636", `\`${name}\` is a broken link, or was just removed`);
  const file = parseCabalFile(text, path);
  if (basename(name, ".cabal") !== file.name) {
    fail(
      "S-910",
      `\`${name}\` describes a package named \`${file.name}\``,
      `Rename the file to \`${file.name}.cabal\`, or change its \`name\` field.`,
      { file: path },
    );
  }
  for (const warning of file.warnings) {
    const place = await placeToMend(warning.place, warning.text);
    emit({ kind: "message", level: "warning", ...warning, place });
  }
  return file;
}

/** A fault that shows in a generated Cabal file is to be mended in `package.yaml`. */
export async function placeToMend(
  place: Place | undefined,
  message: string,
): Promise<Place | undefined> {
  if (!place?.file.endsWith(".cabal")) return place;
  if (!exists(join(dirname(place.file), PACKAGE_YAML))) return place;
  return (await import("./hpack/origin.ts")).originOf(place, message);
}

/** Hpack's code is not even loaded while all that the Cabal file was made from stays the same. */
async function regenerate(
  directory: string,
  { executable, memoDirectory, ...hpack }: Regeneration,
  { inputs, emit }: LoadOptions,
): Promise<void> {
  const memo = join(memoDirectory, `${fingerprint(directory)}.json`);
  const question = JSON.stringify([executable, hpack]);
  const warnings = await memoize(memo, question, inputs, async (inputs) => {
    const { refreshCabalFile } = await import("./hpack/refresh.ts");
    return refreshCabalFile(directory, { ...hpack, inputs }, executable);
  });
  for (const warning of warnings) emit({ kind: "message", level: "warning", ...warning });
}
