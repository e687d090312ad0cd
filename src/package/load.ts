/** Finds and reads the Cabal file of a package's folder. */

import type { Emit } from "../report/events.ts";
import { CairnError, type Place } from "../system/error.ts";
import type { Inputs } from "../system/inputs.ts";
import { basename, join } from "../system/path.ts";
import { type CabalFile, parseCabalFile } from "./cabal_file.ts";

export interface LoadOptions {
  readonly inputs: Inputs;
  /** Hears of the file's warnings. */
  readonly emit: Emit;
  /** Where the folder was named. */
  readonly place?: Place;
}

/** As in Stack, hidden files do not count. */
const DESCRIPTION_FILE = /^[^.].*\.cabal$|^package\.yaml$/;

// deno-lint-ignore require-await -- failures reach callers as rejections
export async function loadPackage(directory: string, options: LoadOptions): Promise<CabalFile> {
  const { inputs, emit, place } = options;
  const fail = (cause: string, hint?: string, at = place): never => {
    throw new CairnError(`Cannot load the package in \`${directory}\`: ${cause}`, {
      place: at,
      hint,
    });
  };

  const presence = inputs.presence(directory);
  if (presence !== "directory") {
    if (presence === "absent") fail("there is no such folder");
    fail("that is a file, not a folder", "Name the folder that holds the Cabal file.");
  }
  const names = inputs.list(directory, DESCRIPTION_FILE);
  const candidates = names.filter((name) => name.endsWith(".cabal"));
  if (candidates.length > 1) {
    const list = candidates.map((name) => `\`${name}\``).join(", ");
    fail(`it has several Cabal files: ${list}`, "Keep one, and move or remove the others.");
  }
  const name = candidates[0] ?? fail(
    "it has no Cabal file",
    names.length > 0
      ? "Run `hpack` there to make one from `package.yaml`."
      : "Check `packages` in the project file: each entry is a folder with a `.cabal` file.",
  );

  const path = join(directory, name);
  const text = inputs.readText(path) ?? fail(`\`${name}\` is a broken link, or was just removed`);
  const file = parseCabalFile(text, path);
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
