/** The settings in force as plain JSON, for people and editors to read. */

import { CairnError } from "../../platform/error.ts";
import { didYouMean } from "../../platform/text/suggest.ts";
import type { Configuration, Origin, Setting } from "./configuration.ts";
import type { Support } from "./support.ts";
import { type KeyName, keyNames, keys } from "./table.ts";

export interface Description {
  readonly key: KeyName;
  /** `null` for a key that is not set and has no default. */
  readonly value: unknown;
  /** Whether the value joins all the layers; otherwise the first overrides the others. */
  readonly merged: boolean;
  /** The highest first. There are none when the default applies. */
  readonly layers: readonly { readonly value: unknown; readonly origin: Origin }[];
  /** Why the key does nothing, if that is so. */
  readonly note?: string;
}

/** A password, or a name without one in a web address, which is how tokens are written. */
const SECRET_IN_URL = /(:\/\/[^/:@\s]*:|(?<=https?):\/\/)[^/\s]*@/;

/** The key with this name or alias, or all the keys of this section. */
export function keysNamed(name: string): KeyName[] {
  const found = keyNames.filter((key) =>
    key === name || keys[key].alias === name || key.startsWith(`${name}.`)
  );
  if (found.length > 0) return found;
  throw new CairnError("C-1102", `Cannot find the key \`${name}\``, {
    hint: didYouMean(name, keyNames) ?? "`cairn config show --all` lists every key.",
  });
}

export function describeKey(configuration: Configuration, key: KeyName): Description {
  const settings = configuration.settings(key);
  const merged = keys[key].merge !== undefined;
  const layers = settings.map((each) => ({
    value: shown(key, valueOf(each)),
    origin: each.origin,
  }));
  const value = merged || !layers[0] ? shown(key, inForce(configuration, key)) : layers[0].value;
  return { key, value, merged, layers, note: noteOn(keys[key].support) };
}

function inForce(configuration: Configuration, key: KeyName): unknown {
  try {
    return configuration.get(key);
  } catch (error) {
    // The default of a required key is an error.
    if (!(error instanceof CairnError)) throw error;
    return undefined;
  }
}

/** A value that was read into a structure of Cairn's own is shown as it was written. */
function valueOf({ value, written }: Setting): unknown {
  const isStructure = (part: unknown) =>
    typeof part === "object" && Object.getPrototypeOf(part) === Object.prototype;
  return [value].flat().some(isStructure) ? written : value;
}

/** Output like this is pasted into bug reports, so it holds no password. */
function shown(key: KeyName, value: unknown): unknown {
  if (value !== undefined && key.endsWith("password")) return "***";
  return JSON.parse(JSON.stringify(value ?? null, (name, part) => {
    if (name === "place" && typeof part?.file === "string") return undefined;
    return typeof part === "string" ? part.replace(SECRET_IN_URL, "$1***@") : part;
  }));
}

function noteOn(support: Support): string | undefined {
  if (support.status === "works") return undefined;
  if (support.status === "no-effect") return `no effect: ${support.reason}`;
  return `refused unless it is the default: ${support.reason}`;
}
