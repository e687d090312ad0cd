/** `defaults`: settings that a section takes from other files, on disk or on GitHub. */

import { withErrorCode } from "../../platform/error.ts";
import { CairnError, type Place } from "../../platform/error.ts";
import { exists } from "../../platform/files/files.ts";
import { dirname, join, resolve } from "../../platform/files/path.ts";
import { readYaml, type YamlNode } from "../../platform/text/yaml.ts";
import { compareVersions, parseVersion, showVersion } from "../cabal/version.ts";
import { expected, Fields, type Findings, invalid, listOf, numeral, text } from "./reader.ts";
import { latest, NEWEST_RELEASE } from "./release.ts";
import { mergeSections, readSection, type Section, type SectionKind } from "./section.ts";
import type { HpackOptions } from "./settings.ts";

/** `remote` is the owner, the repository, the Git reference and the path, split at every `/`. */
type Source = { readonly place: Place } & ({ local: string } | { remote: string[] });

/** A section as one file states it. */
export interface Stated {
  readonly kind: SectionKind;
  readonly section: Section;
  readonly defaults: readonly Source[];
}

const GITHUB_FILES = "https://raw.githubusercontent.com/";
const USUAL_PATH = ".hpack/defaults.yaml";
/** Files that take defaults from each other through a link have no end, and no path repeats. */
const DEEPEST = 30;

export function readStated(fields: Fields, kind: SectionKind): Stated {
  const defaults = fields.optional("defaults", listOf((node) => source(node, fields.findings)));
  return { kind, section: readSection(fields, kind), defaults: defaults ?? [] };
}

/** Reads one of Hpack's files, unless it is absent. */
export async function readHpackFile<Value>(
  file: string,
  { inputs }: HpackOptions,
  findings: Findings,
  read: (fields: Fields) => Value,
): Promise<Value | undefined> {
  const root = await readYaml(file, inputs, {
    onRepeat: (key, place) => findings.warn(`\`${key}\` is set twice, and this one counts.`, place),
  }).catch(withErrorCode("S-305"));
  return root && Fields.read(root, findings, (fields) => {
    fields.optional("spec-version", (node) => noteSpecification(node, findings));
    return read(fields);
  });
}

/** `chain` holds the file that states the section, after those that led to it. */
export async function applyDefaults(
  { kind, section, defaults }: Stated,
  chain: readonly string[],
  options: HpackOptions,
  findings: Findings,
): Promise<Section> {
  const sections: Section[] = [];
  for (const source of defaults) {
    const file = "local" in source
      ? resolve(dirname(chain.at(-1)!), source.local)
      : await obtain(source.remote, source.place, options);
    if (chain.slice(1).includes(file) || chain.length > DEEPEST) {
      throw invalid(`the defaults in \`${file}\` lead back to themselves`, source.place);
    }
    const stated = await readHpackFile(file, options, findings, (each) => readStated(each, kind));
    if (!stated) throw invalid(`the defaults file \`${file}\` does not exist`, source.place);
    sections.push(await applyDefaults(stated, [...chain, file], options, findings));
  }
  return [...sections, section].reduce(mergeSections);
}

function noteSpecification(node: YamlNode, findings: Findings): void {
  const version = parseVersion(numeral(node)) ?? expected("a version such as `0.36.0`", node);
  if (compareVersions(version, NEWEST_RELEASE) > 0) {
    const known = showVersion(NEWEST_RELEASE);
    throw invalid(
      `it needs Hpack ${showVersion(version)}, and Cairn follows Hpack ${known}`,
      node.place,
      "Upgrade Cairn, or name a newer Hpack with `--with-hpack`.",
    );
  }
  findings.specification = latest(findings.specification, version);
  findings.needs(version);
}

function source(node: YamlNode, findings: Findings): Source {
  const { place } = node;
  if (node.kind !== "mapping") {
    const [, repository, reference] = /^(.*?)@(.*)$/.exec(text(node)) ??
      expected("`owner/repository@reference`", node, "For a file on disk, write `local: PATH`.");
    return remote(repository!, reference!, USUAL_PATH, place);
  }
  return Fields.read(node, findings, (fields) => {
    if (!fields.has("github")) return { place, local: fields.required("local", text) };
    const path = fields.optional("path", text) ?? USUAL_PATH;
    return remote(fields.required("github", text), fields.required("ref", text), path, place);
  });
}

/** The parts become a path in the cache, so none may lead out of it. */
function remote(repository: string, reference: string, path: string, place: Place): Source {
  if (!/^[a-z\d]+(?:-[a-z\d]+)*\/(?!\.\.?$)[\w.-]+$/i.test(repository)) {
    throw invalid(`\`${repository}\` is not of the form \`owner/repository\``, place);
  }
  if (/^$|^[./]|[./]$|\/[./]|\.\.|@\{|\.lock(?:\/|$)|[\p{Cc} ~^:?*[\\]/u.test(reference)) {
    throw invalid(`\`${reference}\` is not a Git reference`, place);
  }
  if (/^$|^\/|[\\:]|(?:^|\/)\.\.(?:\/|$)/.test(path)) {
    const hint = "Give it from the top of the repository, with `/` between names.";
    throw invalid(`\`${path}\` is not a path inside a repository`, place, hint);
  }
  return { place, remote: `${repository}/${reference}/${path}`.split(/\/+/) };
}

/** As in Hpack, a file is fetched once and for all. Hpack's own copy serves too. */
async function obtain(parts: string[], place: Place, options: HpackOptions): Promise<string> {
  const { inputs, signal } = options;
  const isWindows = Deno.build.os === "windows";
  const home = inputs.variable(isWindows ? "APPDATA" : "HOME");
  const theirs = home && join(home, isWindows ? "hpack" : ".hpack", "defaults", ...parts);
  if (theirs && inputs.isFile(theirs)) return theirs;

  const file = join(options.defaultsDirectory, ...parts);
  if (exists(file)) return file;
  const url = (options.githubFiles ?? GITHUB_FILES) + parts.map(encodeURIComponent).join("/");
  try {
    const { download } = await import("../../platform/network/http.ts");
    await download(url, file, { what: "the defaults", signal });
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    throw new CairnError(error.code, error.message, { place, hint: error.hint, cause: error });
  }
  return file;
}
