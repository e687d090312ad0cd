/** The files of a cabal-install project as one list, with imports followed and conditions decided. */

import {
  type Condition,
  holds,
  readCondition,
  type Target,
} from "../../../haskell/cabal/condition.ts";
import {
  cursorOver,
  type Element,
  parseLayout,
  placeOf,
  type Section,
} from "../../../haskell/cabal/layout.ts";
import { CairnError, type Place } from "../../../platform/error.ts";
import { exists, readBytes, realPath } from "../../../platform/files/files.ts";
import { dirname, join, resolve } from "../../../platform/files/path.ts";
import { DownloadError } from "../../../platform/network/http.ts";
import { showUrl } from "../../../platform/network/http_client.ts";
import { isUrl } from "../../../platform/network/url.ts";
import { decodeText } from "../../../platform/text/text.ts";
import type { Sources } from "../../../project/sources/sources.ts";

export const CABAL_PROJECT = "cabal.project";
const FREEZE_FILE = `${CABAL_PROJECT}.freeze`;
const LOCAL_FILE = `${CABAL_PROJECT}.local`;

/** Something that `stack.yaml` does not say, or says otherwise. */
export interface Remark {
  readonly text: string;
  readonly place: Place;
}

export interface Statements {
  /** In the order in which later ones override earlier ones. */
  readonly elements: { readonly element: Element; readonly file: string }[];
  /** The name of the Stackage snapshot that is imported, by its address or as a saved copy. */
  stackage?: string;
  readonly remarks: Remark[];
}

const SNAPSHOT = String.raw`(lts(?:-\d+(?:\.\d+)?)?|nightly(?:-\d{4}-\d\d-\d\d)?)`;
const STACKAGE_ADDRESS = new RegExp(String.raw`/${SNAPSHOT}/cabal\.config(?:\?.*)?$`);
const STACKAGE_HEADER = new RegExp(
  String.raw`^-- Stackage snapshot from: \S+/${SNAPSHOT}\s*$`,
  "m",
);
const IMPORT_LIMIT = 16 << 20;

/** A freeze file alone counts too: cabal-install then takes the package in the folder. */
export function hasCabalProject(directory: string): boolean {
  return [CABAL_PROJECT, FREEZE_FILE].some((name) => exists(join(directory, name)));
}

export async function readStatements(
  sources: Sources,
  directory: string,
  target: Target,
): Promise<Statements> {
  const result: Statements = { elements: [], remarks: [] };
  const seen = new Set<string>();

  async function include(location: string, place?: Place): Promise<void> {
    const identity = isUrl(location) ? location : realPath(location);
    if (seen.has(identity)) return;
    seen.add(identity);
    const named = isUrl(location) && STACKAGE_ADDRESS.exec(location)?.[1];
    if (named) return void (result.stackage = named);
    try {
      const text = await textAt(sources, location, place);
      result.stackage = STACKAGE_HEADER.exec(text)?.[1] ?? result.stackage;
      await follow(parseLayout(text, showUrl(location)), location);
    } catch (error) {
      if (!(error instanceof DownloadError)) throw error;
      result.remarks.push({ text: `\`import\`: ${error.message}`, place: place! });
    }
  }

  /** As for cabal-install, the branches that are taken come after all that is unconditional. */
  async function follow(elements: readonly Element[], location: string): Promise<void> {
    const file = showUrl(location);
    const taken: Section[] = [];
    let isDecided = true;
    for (const element of elements) {
      if (element.kind === "section" && ["if", "elif", "else"].includes(element.name)) {
        if (element.name === "if") isDecided = false;
        const condition = element.name === "else" ||
          cursorOver(element, file).whole((cursor) => readCondition(cursor, new Set()));
        if (isDecided) continue;
        if (namesPlatform(condition)) {
          const text = `\`${element.name} ${element.argument.text}\` was decided for this machine`;
          result.remarks.push({ text, place: placeOf(element, file) });
        }
        if ((isDecided = holds(condition, target))) taken.push(element);
      } else if (element.kind === "field" && element.name === "import") {
        const written = cursorOver(element, file).text.replace(/^"(.*)"$/, "$1");
        const next = isUrl(written) || isUrl(location)
          ? URL.parse(written, isUrl(location) ? location : undefined)?.href ?? written
          : resolve(dirname(location), written);
        await include(next, placeOf(element, file));
      } else result.elements.push({ element, file });
    }
    for (const branch of taken) await follow(branch.elements, location);
  }

  for (const file of [CABAL_PROJECT, FREEZE_FILE].map((name) => join(directory, name))) {
    if (exists(file)) await include(file);
  }
  if (exists(join(directory, LOCAL_FILE))) {
    const text = `\`${LOCAL_FILE}\` was not read, since it holds one person's settings`;
    result.remarks.push({ text, place: { file: join(directory, LOCAL_FILE) } });
  }
  return result;
}

async function textAt(sources: Sources, location: string, place?: Place): Promise<string> {
  const options = { what: `\`${showUrl(location)}\``, limit: IMPORT_LIMIT };
  const bytes = isUrl(location)
    ? await sources.once(`import ${location}`, () => sources.download("import", location, options))
    : readBytes(location);
  if (bytes) return decodeText(bytes);
  throw new CairnError("C-4730", `Cannot import \`${location}\`: it does not exist`, { place });
}

function namesPlatform(condition: Condition): boolean {
  if (typeof condition === "boolean") return false;
  if ("operands" in condition) return condition.operands.some(namesPlatform);
  return condition.kind === "!" ? namesPlatform(condition.operand) : condition.kind !== "impl";
}
