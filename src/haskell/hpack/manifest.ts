/** What a `package.yaml` says, with its defaults applied and nothing inferred from files yet. */

import { CairnError } from "../../platform/error.ts";
import { basename, extname, join } from "../../platform/files/path.ts";
import { listNames } from "../../platform/text/wording.ts";
import type { YamlNode } from "../../platform/text/yaml.ts";
import { applyDefaults, readHpackFile, readStated, type Stated } from "./defaults.ts";
import { byName } from "./order.ts";
import {
  boolean,
  entries,
  expected,
  Fields,
  type Findings,
  invalid,
  listOf,
  located,
  numeral,
  type Read,
  text,
} from "./reader.ts";
import { requirements } from "./requirements.ts";
import type { Section, SectionKind } from "./section.ts";
import { type HpackOptions, PACKAGE_YAML } from "./settings.ts";

type Stanza = "library" | "executable" | "test-suite" | "benchmark";

export interface StatedComponent<Settings = Section> {
  readonly stanza: Stanza;
  /** Empty for the main library. */
  readonly name: string;
  readonly settings: Settings;
}

export type Metadata = ReturnType<typeof readMetadata>;

export interface Manifest {
  readonly metadata: Metadata;
  /** What every component starts from. Its `verbatim` is the package's own. */
  readonly shared: Section;
  readonly components: readonly StatedComponent[];
}

const BUILD_TYPES = ["Simple", "Configure", "Make", "Custom"];
const PACKAGE_NAME = /^(?:\p{N}*\p{L}[\p{L}\p{N}]*(?:-(?!$)|$))+$/u;

export async function readManifest(
  directory: string,
  options: HpackOptions,
  findings: Findings,
): Promise<Manifest> {
  const file = join(directory, PACKAGE_YAML);
  const stated = await readHpackFile(file, options, findings, (fields) => {
    const metadata = readMetadata(fields, directory);
    const components = readComponents(fields, metadata.name);
    return { metadata, components, shared: readStated(fields, "shared") };
  });
  if (!stated) throw new CairnError("C-2002", `Cannot read \`${file}\`: there is no such file`);
  const complete = (section: Stated) => applyDefaults(section, [file], options, findings);
  const shared = await complete(stated.shared);
  const components: StatedComponent[] = [];
  for (const component of stated.components) {
    components.push({ ...component, settings: await complete(component.settings) });
  }
  return { metadata: stated.metadata, shared, components };
}

function readMetadata(fields: Fields, directory: string) {
  const { findings } = fields;
  const texts = listOf(text);
  const github = fields.optional("github", hosted("https://github.com"));
  const home = fields.optional("codeberg", hosted("https://codeberg.org"), [0, 39, 6]) ?? github;
  const git = fields.optional("git", (node) => ({ url: text(node), subdirectory: undefined }));
  /** Unlike leaving a field out, `null` turns off what would be inferred for it. */
  const unlessNull = <Value>(name: string, read: Read<Value>, inferred?: Value) => {
    const value = fields.optional(name, (node) => (node.kind === "null" ? null : read(node)));
    return value === undefined ? inferred : value;
  };
  const authors = fields.optional("author", texts);
  const setupDependencies = fields.optional("custom-setup", (node) => {
    const read = requirements("dependency", findings);
    return Fields.read(node, findings, (setup) => setup.optional("dependencies", read) ?? []);
  });
  return {
    name: readName(fields, directory),
    version: fields.optional("version", version) ?? "0.0.0",
    synopsis: fields.optional("synopsis", text),
    description: fields.optional("description", text),
    categories: fields.optional("category", (node) => {
      if (node.kind === "list") findings.needs([0, 38, 3]);
      return texts(node);
    }),
    stability: fields.optional("stability", text),
    homepage: unlessNull("homepage", text, home && `${home.url}#readme`),
    bugReports: unlessNull("bug-reports", text, home && `${home.url}/issues`),
    authors,
    maintainers: unlessNull("maintainer", texts, authors),
    copyright: fields.optional("copyright", texts),
    licence: unlessNull("license", text),
    licenceFiles: fields.optional("license-file", texts),
    buildType: fields.optional("build-type", buildType) ??
      (setupDependencies ? "Custom" : "Simple"),
    testedWith: fields.optional("tested-with", texts) ?? [],
    extraSourceFiles: fields.optional("extra-source-files", listOf(located)) ?? [],
    extraDocFiles: fields.optional("extra-doc-files", listOf(located)) ?? [],
    extraFiles: fields.optional("extra-files", listOf(located), [0, 38, 1]) ?? [],
    dataFiles: fields.optional("data-files", listOf(located)) ?? [],
    dataDirectory: fields.optional("data-dir", text),
    repository: home ?? git,
    setupDependencies,
    flags: byName((fields.optional("flags", entries) ?? []).map(({ key, value }) => {
      return { name: key, ...Fields.read(value, findings, readFlag) };
    })),
  };
}

function readName(fields: Fields, directory: string): string {
  const stated = fields.optional("name", located);
  const name = stated?.text ?? basename(directory, extname(directory));
  if (!PACKAGE_NAME.test(name)) {
    throw invalid(
      `\`${name}\` cannot be the name of a package`,
      stated?.place ?? fields.place,
      "Set `name` to words of letters and digits, each with a letter, joined by `-`.",
    );
  }
  if (!stated) {
    fields.findings.warn(`There is no \`name\`, so the package is \`${name}\`.`, fields.place);
  }
  return name;
}

function version(node: YamlNode): string {
  const value = numeral(node);
  const isVersion = /^\d+(?:\.\d+)*(?:-[a-z\d]+)*\s*$/i.test(value);
  return isVersion ? value : expected("a version such as `1.2.3`", node);
}

function buildType(node: YamlNode): string {
  if (BUILD_TYPES.includes(text(node))) return text(node);
  return expected(`one of ${listNames(BUILD_TYPES)}`, node);
}

function hosted(site: string): Read<{ url: string; subdirectory: string | undefined }> {
  return (node) => {
    const [, repository, subdirectory] = /^([^/]*\/[^/]*)(?:\/([^/]*))?$/.exec(text(node)) ??
      expected("`owner/repository` or `owner/repository/folder`", node);
    return { url: `${site}/${repository}`, subdirectory };
  };
}

function readFlag(fields: Fields) {
  const description = fields.optional("description", text);
  // Earlier releases leave the second line at the margin, where Cabal cannot read it.
  if (description && /\n\S/.test(description)) fields.findings.needs([0, 39, 0]);
  return {
    description,
    manual: fields.required("manual", boolean),
    default: fields.required("default", boolean),
  };
}

function readComponents(fields: Fields, packageName: string): StatedComponent<Stated>[] {
  const { findings } = fields;
  const component = (stanza: Stanza, name: string, node: YamlNode) => {
    const kind: SectionKind = stanza === "library" ? "library" : "executable";
    return { stanza, name, settings: Fields.read(node, findings, (own) => readStated(own, kind)) };
  };
  const one = (field: string, stanza: Stanza, name: string) =>
    fields.optional(field, (node) => [component(stanza, name, node)]);
  const several = (field: string, stanza: Stanza) =>
    byName((fields.optional(field, entries) ?? []).map(({ key, value }) => {
      return component(stanza, key, value);
    }));

  const executable = one("executable", "executable", packageName);
  const executables = several("executables", "executable");
  if (executable && fields.has("executables")) {
    const place = fields.required("executables", (node) => node.place);
    findings.warn("Ignoring `executables`, since there is an `executable`.", place);
  }
  return [
    ...one("library", "library", "") ?? [],
    ...several("internal-libraries", "library"),
    ...executable ?? executables,
    ...several("tests", "test-suite"),
    ...several("benchmarks", "benchmark"),
  ];
}
