/** Finds and reads the Cabal file of a package's folder, once it agrees with any `package.yaml`. */

import { CairnError, type Place } from "../platform/error.ts";
import type { Inputs } from "../platform/files/inputs.ts";
import { memoize } from "../platform/files/memo.ts";
import { basename, join } from "../platform/files/path.ts";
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
  const fail = (cause: string, hint?: string, at = place): never => {
    throw new CairnError("C-2003", `Cannot load the package in \`${directory}\`: ${cause}`, {
      place: at,
      hint,
    });
  };

  const presence = inputs.presence(directory);
  if (presence !== "directory") {
    if (presence === "absent") fail("there is no such folder");
    fail("that is a file, not a folder", "Name the folder that holds the Cabal file.");
  }
  const isGenerated = inputs.isFile(join(directory, PACKAGE_YAML)) && hpack !== undefined;
  // This comes before any look at the Cabal file, which must be seen only as it is afterwards.
  if (isGenerated) await regenerate(directory, hpack, options);

  const candidates = inputs.list(directory, CABAL_FILE);
  if (candidates.length > 1) {
    const list = listNames(candidates);
    fail(
      `it has several Cabal files: ${list}`,
      isGenerated
        ? "Keep the one that has the `name` in `package.yaml`, and move or remove the others."
        : "Keep one, and move or remove the others.",
    );
  }
  const name = candidates[0] ?? fail(
    "it has no Cabal file",
    "Each entry of `packages` must be a folder with a `.cabal` file or a `package.yaml`.",
  );

  const path = join(directory, name);
  const text = inputs.readText(path) ?? fail(`\`${name}\` is a broken link, or was just removed`);
  const file = isGenerated ? parseGenerated(text, path) : parseCabalFile(text, path);
  if (basename(name, ".cabal") !== file.name) {
    fail(
      `\`${name}\` describes a package named \`${file.name}\``,
      `Rename the file to \`${file.name}.cabal\`, or change its \`name\` field.`,
      { file: path },
    );
  }
  for (const warning of file.warnings) emit({ kind: "message", level: "warning", ...warning });
  return file;
}

/** Hpack passes some values on unchecked, so a fault in them shows only in the Cabal file. */
function parseGenerated(text: string, path: string): CabalFile {
  try {
    return parseCabalFile(text, path);
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    const advice = `If this line comes from \`${PACKAGE_YAML}\`, correct it there.`;
    const hint = error.hint ? `${error.hint} ${advice}` : advice;
    throw new CairnError(error.code, error.message, { place: error.place, hint });
  }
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
