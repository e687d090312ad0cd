/** Reads a Cabal file into plain JSON, with its conditions still undecided. */

import { CairnError, type Place } from "../../platform/error.ts";
import { type Block, BlockReader } from "./block.ts";
import { COMPONENT_FIELDS } from "./component_fields.ts";
import { readFlagName } from "./condition.ts";
import type { Cursor } from "./cursor.ts";
import type { ComponentKind, Package } from "./description.ts";
import { FieldReader, type Rules, type Warning } from "./field_reader.ts";
import { addImpliedSections } from "./flat_format.ts";
import { isAtLeast, NEWEST_FORMAT, OLDEST_FORMAT, readFormatVersion } from "./format_version.ts";
import { readToken } from "./haskell_string.ts";
import { cursorOver, type Element, parseLayout, placeOf, type Section } from "./layout.ts";
import {
  type Flag,
  FLAG_FIELDS,
  type Header,
  HEADER_FIELDS,
  REPOSITORY_FIELDS,
  SETUP_FIELDS,
} from "./package_fields.ts";
import { maybeQuoted } from "./values.ts";
import { compareVersions, showVersion } from "./version.ts";

export interface CabalFile extends Omit<Package, "flags" | "components"> {
  readonly flags: readonly Flag[];
  readonly components: readonly DeclaredComponent[];
  readonly warnings: readonly Warning[];
}

export interface DeclaredComponent {
  readonly kind: ComponentKind;
  readonly name: string;
  readonly place: Place;
  readonly block: Block;
}

const COMPONENT_SECTIONS: ReadonlyMap<string, { kind: ComponentKind; title: string }> = new Map([
  ["library", { kind: "library", title: "a library" }],
  ["foreign-library", { kind: "foreign-library", title: "a foreign library" }],
  ["executable", { kind: "executable", title: "an executable" }],
  ["test-suite", { kind: "test", title: "a test suite" }],
  ["benchmark", { kind: "benchmark", title: "a benchmark" }],
]);

const SECTIONS = [
  ...COMPONENT_SECTIONS.keys(),
  "common",
  "flag",
  "custom-setup",
  "source-repository",
];

/** `file` is the absolute path that places will name. */
export function parseCabalFile(text: string, file: string): CabalFile {
  const elements = addImpliedSections(parseLayout(text, file));
  const firstSection = elements.findIndex((element) => element.kind === "section");
  const top = firstSection < 0 ? elements : elements.slice(0, firstSection);
  const reader = createReader(top, file);
  const sections = keepSections(elements.slice(top.length), reader);
  const named = (name: string) => sections.filter((section) => section.name === name);

  const setup = named("custom-setup").map((section) => readPlain(section, SETUP_FIELDS, reader))
    .at(-1);
  for (const section of named("source-repository")) readPlain(section, REPOSITORY_FIELDS, reader);
  const header = readHeader(top, setup !== undefined, reader);
  const flags = readFlags(named("flag"), reader);
  return {
    ...header,
    file,
    formatVersion: reader.format,
    ...(setup && { setupDependencies: setup.dependencies ?? [] }),
    flags,
    components: readComponents(sections, header.name, flags, reader),
    warnings: reader.warnings.sort((left, right) => left.place.line! - right.place.line!),
  };
}

function createReader(top: readonly Element[], file: string): FieldReader {
  const field = top.findLast(({ name }) => name === "cabal-version");
  const cursor = field && cursorOver(field, file);
  if (!cursor || cursor.atEnd) return new FieldReader(file, OLDEST_FORMAT);
  const reader = new FieldReader(file, cursor.whole(readFormatVersion));
  if (compareVersions(reader.format, NEWEST_FORMAT) > 0) {
    const newest = showVersion(NEWEST_FORMAT);
    reader.warn(field, `This format is newer than ${newest}, by whose rules the file is read`);
  }
  return reader;
}

function keepSections(elements: readonly Element[], reader: FieldReader): Section[] {
  const sections: Section[] = [];
  for (const element of elements) {
    if (element.kind === "field") {
      const hint = HEADER_FIELDS.has(element.name)
        ? "Move it above the first section."
        : "Indent it, if it belongs to the section above.";
      reader.warn(element, `Ignoring \`${element.name}\`, which is in no section`, hint);
    } else if (SECTIONS.includes(element.name)) sections.push(element);
    else reader.ignoreSection(element, SECTIONS, HEADER_FIELDS);
  }
  return sections;
}

function readHeader(top: readonly Element[], hasSetup: boolean, reader: FieldReader): Header {
  const { name, version, ...rest } = reader.readFields(top, HEADER_FIELDS, "a package");
  if (!name || !version) {
    const missing = name ? "version" : "name";
    throw new CairnError("S-242", `Cannot read the Cabal file: it has no \`${missing}\` field`, {
      place: { file: reader.file, line: 1, column: 1 },
      hint: `Write \`${missing}:\` and its value above the first section.`,
    });
  }
  return {
    name,
    version,
    buildType: isAtLeast(reader.format, 2, 2) && !hasSetup ? "Simple" : "Custom",
    license: "",
    synopsis: "",
    copyright: "",
    homepage: "",
    dataDirectory: ".",
    dataFiles: [],
    extraSourceFiles: [],
    extraDocFiles: [],
    licenseFiles: [],
    ...rest,
  };
}

function readFlags(sections: readonly Section[], reader: FieldReader): Flag[] {
  const flags = new Map<string, Flag>();
  for (const section of sections) {
    const name = reader.read(section, (cursor) => maybeQuoted(cursor, readFlagName));
    if (flags.has(name)) reader.warn(section, `The flag \`${name}\` is declared more than once`);
    flags.set(name, {
      name,
      default: true,
      manual: false,
      ...readPlain(section, FLAG_FIELDS, reader),
    });
  }
  return [...flags.values()];
}

function readComponents(
  sections: readonly Section[],
  packageName: string,
  flags: readonly Flag[],
  reader: FieldReader,
): DeclaredComponent[] {
  const blocks = new BlockReader(reader, new Set(flags.map(({ name }) => name)));
  const components = new Map<string, DeclaredComponent>();
  for (const section of sections) {
    if (section.name === "common" && reader.allows(section, [2, 2])) {
      blocks.defineStanza(reader.read(section, readSectionName), section);
    }
    const { kind, title } = COMPONENT_SECTIONS.get(section.name) ?? {};
    if (!kind || !title) continue;
    const isMain = kind === "library" && section.argument.text === "";
    const name = isMain ? packageName : reader.read(section, readSectionName);
    if (kind === "library" && !isMain && name === packageName) {
      reader.fail(section, "a sublibrary cannot have its package's name", "Leave the name out.");
    }
    const earlier = components.get(`${kind} ${name}`);
    if (earlier) {
      reader.fail(section, `line ${earlier.place.line} already has ${title} named \`${name}\``);
    }
    const block = blocks.read(section.elements, COMPONENT_FIELDS[kind], title);
    components.set(`${kind} ${name}`, { kind, name, place: placeOf(section, reader.file), block });
  }
  return [...components.values()];
}

/** Reads a section that can have no conditionals. */
function readPlain<Values>(
  section: Section,
  rules: Rules<Values>,
  reader: FieldReader,
): Partial<Values> {
  for (const element of section.elements) {
    if (element.kind === "section") {
      reader.fail(element, `\`${section.name}\` holds only fields, and this line has no colon`);
    }
  }
  return reader.readFields(section.elements, rules, `\`${section.name}\``);
}

/** A component's name becomes the name of a folder, so it must not be able to name another. */
function readSectionName(cursor: Cursor): string {
  if (cursor.atEnd) cursor.expected("a name");
  const name = readToken(cursor);
  if (/^\.*$|[/\\\p{Cc}]/u.test(name)) cursor.fail(`\`${name}\` cannot be a name`, 0);
  return name;
}
