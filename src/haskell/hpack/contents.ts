/** All that a Cabal file says of a package, apart from its header. */

import { readCondition } from "../cabal/condition.ts";
import { Cursor } from "../cabal/cursor.ts";
import { compareVersions, parseVersion, showVersion, type Version } from "../cabal/version.ts";
import {
  completeComponents,
  type Completed,
  type Component,
  generatedModule,
} from "./components.ts";
import type { Folder } from "./folder.ts";
import { type Need, needsOf } from "./format.ts";
import { type Licence, parseLicence, recogniseLicence } from "./licence.ts";
import type { Manifest, Metadata } from "./manifest.ts";
import {
  type Element,
  field,
  inOrder,
  linesOf,
  listField,
  pathsField,
  print,
  withVerbatim,
} from "./printer.ts";
import type { Findings } from "./reader.ts";
import { type Dialect, latest } from "./release.ts";
import { withBranches } from "./section.ts";
import { dependencyFields, stanzaOf } from "./stanzas.ts";
import type { Style } from "./style.ts";

export interface Contents {
  /** The lines before the header, which state the format. */
  readonly preamble: readonly string[];
  readonly body: readonly string[];
}

export async function contentsOf(
  manifest: Manifest,
  folder: Folder,
  findings: Findings,
  dialect: Dialect,
  style: Style,
): Promise<Contents> {
  const { metadata, shared: { verbatim } } = manifest;
  const components = completeComponents(manifest, folder, findings);
  checkConditions(manifest, components);
  const licenceFiles = metadata.licenceFiles ?? (folder.hasFile("LICENSE") ? ["LICENSE"] : []);
  const licence = await licenceOf(metadata, licenceFiles, folder, findings);
  const documents = folder.expand(metadata.extraDocFiles);
  const extraFiles = folder.expand(metadata.extraFiles);

  const needs: Need[] = [
    [[1, 18], documents.length > 0],
    [[1, 24], metadata.setupDependencies !== undefined],
    [[2, 2], licence !== undefined && licence.old === undefined],
    [[3, 14], extraFiles.length > 0],
    ...components.flatMap((component) => needsOf(component, metadata.name, dialect)),
  ];
  const inferred = latest([1, 12], ...needs.filter(([, is]) => is).map(([format]) => format));
  const format = verbatim.flatMap((each) => (typeof each === "string" ? [] : each))
    .find(({ name }) => name === "cabal-version")?.value ?? showVersion(inferred);
  // A format that is no plain version, such as `>= 1.10`, was once the oldest and is now the newest.
  const effective = parseVersion(format) ?? [dialect.verbatimFormatCounts ? Infinity : 0];
  const reaches = (least: Version, version = effective) => compareVersions(version, least) >= 0;
  const isSpdx = reaches([2, 2], dialect.verbatimFormatCounts ? effective : inferred);

  const stated: Element[] = [
    field("name", metadata.name),
    field("version", metadata.version),
    field("synopsis", metadata.synopsis),
    { name: "description", value: { kind: "prose", text: metadata.description ?? "" } },
    listField("category", "series", metadata.categories),
    field("stability", metadata.stability),
    field("homepage", metadata.homepage),
    field("bug-reports", metadata.bugReports),
    listField("author", "series", metadata.authors),
    listField("maintainer", "series", metadata.maintainers),
    listField("copyright", "series", metadata.copyright),
    field("license", (!isSpdx && licence?.old) || licence?.spdx),
    listField(licenceFiles.length === 1 ? "license-file" : "license-files", "series", licenceFiles),
    field("build-type", metadata.buildType),
  ];
  const ownFields = inOrder([
    ...stated.filter(hasValue),
    listField("tested-with", "commas", metadata.testedWith),
    pathsField("extra-source-files", folder.expand(metadata.extraSourceFiles)),
    pathsField("extra-doc-files", documents),
    pathsField("extra-files", extraFiles),
    pathsField("data-files", folder.expand(metadata.dataFiles, metadata.dataDirectory)),
    field("data-dir", metadata.dataDirectory),
  ], style.order.get(""));
  const head = withVerbatim(ownFields, verbatim)
    .filter((element) => !("name" in element) || element.name !== "cabal-version");

  const conventions = {
    declaredPaths: reaches([2]) ? generatedModule("Paths", metadata.name) : undefined,
    qualifiesTools: dialect.toolsAreQualified && reaches([2]),
  };
  const stanzas = [
    ...packageStanzas(metadata),
    ...components.map((component) => stanzaOf(component, conventions)),
  ].map(({ heading, elements }) => {
    return [{ heading, elements: inOrder(elements, style.order.get(heading)) }];
  });

  const emptyLine = dialect.emptyLinesAreKept && reaches([3]) ? "" : ".";
  const printing = { ...style, dialect, emptyLine };
  const blocks = [head, ...stanzas].map((elements) =>
    elements.flatMap((element) => print(element, printing)).map((line) => `${line}\n`).join("")
  );
  return { preamble: [`cabal-version: ${format}`, ""], body: linesOf(blocks.join("\n")) };
}

/** Cabal would find these faults too, but at a line of a file that the user does not edit. */
function checkConditions({ metadata, shared }: Manifest, components: readonly Component[]): void {
  const inVerbatim = shared.verbatim.filter((each) => typeof each === "string")
    .flatMap((lines) => lines.match(/(?<=^flag +)[^\s{]+/gim) ?? []);
  const names = [...metadata.flags.map(({ name }) => name), ...inVerbatim];
  const flags = new Set(names.map((name) => name.toLowerCase()));
  const sections = components.flatMap(({ settings }) => withBranches<Completed>(settings));
  for (const { condition, place } of sections.flatMap(({ conditionals }) => conditionals)) {
    const text = `${condition}`.replace(/\s--.*/g, "").trim();
    new Cursor(text, `the condition \`${text}\``, () => place)
      .whole((cursor) => readCondition(cursor, flags));
  }
}

/** A field that is not stated has no place in the order for others to follow. */
function hasValue(element: Element): boolean {
  if (!("value" in element)) return true;
  return ("text" in element.value ? element.value.text : element.value.items).length > 0;
}

function licenceOf(
  { licence }: Metadata,
  files: readonly string[],
  folder: Folder,
  findings: Findings,
): Promise<Licence> | undefined {
  if (licence === undefined && files.length === 1) {
    licence = recogniseLicence(folder.readText(files[0]!) ?? "");
    if (!licence) {
      const hint = "Set `license` in `package.yaml`.";
      findings.warn(`Cannot tell which licence \`${files[0]}\` holds.`, undefined, hint);
    }
  }
  return licence ? parseLicence(licence) : undefined;
}

function packageStanzas({ repository, setupDependencies, flags }: Metadata) {
  const stanza = (heading: string, ...elements: Element[]) => ({ heading, elements });
  return [
    repository && stanza(
      "source-repository head",
      field("type", "git"),
      field("location", repository.url),
      field("subdir", repository.subdirectory),
    ),
    setupDependencies &&
    stanza("custom-setup", ...dependencyFields("setup-depends", setupDependencies)),
    ...flags.map((flag) =>
      stanza(
        `flag ${flag.name}`,
        field("description", flag.description),
        field("manual", flag.manual),
        field("default", flag.default),
      )
    ),
  ].filter((each) => each !== undefined);
}
