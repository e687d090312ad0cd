/** Stack's templates: files in one text, whose names and contents are Mustache templates. */

// @deno-types="@types/mustache"
import Mustache from "mustache";
import { safePath } from "../../platform/archives/archive.ts";
import { CairnError, describeCause } from "../../platform/error.ts";

export type Parameters = Readonly<Record<string, string>>;

/** Contents by relative path. */
export type NewFiles = ReadonlyMap<string, string | Uint8Array>;

const START = /^\{-# +START_FILE +(BASE64 +)?(\S.*?) +#-\}[ \t]*(?:\n|$)/m;
/** Stack leaves larger files alone, and templates rely on that for their style sheets. */
const LARGEST_RENDERED = 50_000;

/** `missing` are the parameters that the template asks for and that have no value. */
export function expandTemplate(
  name: string,
  text: string,
  parameters: Parameters,
): { files: NewFiles; missing: string[] } {
  const invalid = (cause: string, hint?: string) =>
    new CairnError("S-9490", `Cannot use the template \`${name}\`: ${cause}`, { hint });
  const view = Object.assign(Object.create(null), parameters);
  const missing = new Set<string>();
  const render = (template: string): string => {
    for (const key of namesIn(Mustache.parse(template))) if (!(key in view)) missing.add(key);
    // The files are not HTML, so an `&` or a `'` in a value stays as it is.
    return Mustache.render(template, view, {}, { escape: String });
  };

  const [preamble, ...parts] = text.split(START);
  if (preamble!.trim() || parts.length === 0) {
    throw invalid("it does not start with a line such as `{-# START_FILE package.yaml #-}`");
  }
  const files = new Map<string, string | Uint8Array>();
  while (parts.length > 0) {
    const [isBinary, path, body] = parts.splice(0, 3) as [string | undefined, string, string];
    try {
      const isPlain = new TextEncoder().encode(body).length >= LARGEST_RENDERED;
      const content = isBinary ? Uint8Array.fromBase64(body) : isPlain ? body : render(body);
      files.set(safePath(render(path)), content);
    } catch (cause) {
      throw invalid(`in \`${path}\`, ${describeCause(cause)}`);
    }
  }
  const paths = [...files.keys()];
  if (!paths.some((path) => /\.cabal$|(^|\/)package\.yaml$/.test(path))) {
    throw invalid("it has no Cabal file and no `package.yaml`");
  }
  const clash = paths.find((path) => paths.some((other) => other.startsWith(`${path}/`)));
  if (clash) throw invalid(`\`${clash}\` is both a file and a folder`);
  return { files, missing: [...missing].sort() };
}

function namesIn(tokens: ReturnType<typeof Mustache.parse>): string[] {
  return tokens.flatMap(([type, name]) => type === "name" || type === "&" ? [name] : []);
}
