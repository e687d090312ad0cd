/** An installed unit as the fields of a `.conf` file, and back. */

import { CairnError } from "../../platform/error.ts";
import { isInside } from "../../platform/files/path.ts";
import { splitTokens } from "../cabal/installed_fields.ts";
import { parseVersion, showVersion } from "../cabal/version.ts";
import type { InstalledUnit } from "./installed_unit.ts";

/** Fields that list names, which are never quoted. */
const NAME_FIELDS = { hiddenModules: "hidden-modules", dependencies: "depends" } as const;

const WORD_FIELDS = {
  haskellLibraries: "hs-libraries",
  extraLibraries: "extra-libraries",
  extraGhciLibraries: "extra-ghci-libraries",
  includes: "includes",
  ccOptions: "cc-options",
  ldOptions: "ld-options",
  frameworks: "frameworks",
} as const;

/** The fields in which GHC expands `${pkgroot}`. */
const PATH_FIELDS = {
  importDirectories: "import-dirs",
  libraryDirectories: "library-dirs",
  dynamicLibraryDirectories: "dynamic-library-dirs",
  includeDirectories: "include-dirs",
  frameworkDirectories: "framework-dirs",
  haddockInterfaces: "haddock-interfaces",
  haddockHtml: "haddock-html",
} as const;

/** With `packageRoot`, paths inside that folder are written relative to `${pkgroot}`. */
export function showUnit(unit: InstalledUnit, packageRoot?: string): string {
  const showPath = (path: string) =>
    quote(
      packageRoot && isInside(packageRoot, path)
        ? "${pkgroot}" + path.slice(packageRoot.length)
        : path,
    );
  const lists = (table: Partial<Record<ListKey, string>>, show: (item: string) => string) =>
    Object.entries(table).map(([key, field]) => [field, unit[key as ListKey].map(show).join(" ")]);
  const modules = unit.exposedModules.map(({ name, origin }) =>
    origin ? `${name} from ${origin}` : name
  );
  const isMain = unit.library === unit.package;
  const fields = [
    ["name", isMain ? unit.package : `z-${escapeZ(unit.package)}-z-${escapeZ(unit.library)}`],
    ["version", showVersion(unit.version)],
    ...(isMain ? [] : [["package-name", unit.package], ["lib-name", unit.library]]),
    ["visibility", unit.isPrivate ? "private" : "public"],
    ["id", unit.id],
    ["key", unit.id],
    ["license", unit.license],
    ["abi", unit.abi],
    ["instantiated-with", unit.instantiation],
    ["indefinite", unit.isIndefinite ? "True" : ""],
    ["exposed", unit.isExposed ? "True" : "False"],
    ["exposed-modules", modules.join(", ")],
    ["data-dir", unit.dataDirectory && showPath(unit.dataDirectory)],
    ...lists(NAME_FIELDS, String),
    ...lists(PATH_FIELDS, showPath),
    ...lists(WORD_FIELDS, quote),
  ];
  return fields.filter(([, value]) => value).map(([name, value]) => `${name}: ${value}\n`).join("");
}

type ListKey = keyof (typeof NAME_FIELDS & typeof WORD_FIELDS & typeof PATH_FIELDS);

/** `expand` replaces the variable that a path may start with. */
export function parseUnit(
  fields: Readonly<Record<string, string>>,
  expand: (path: string) => string,
): InstalledUnit {
  const text = (name: string) => fields[name]?.trim() ?? "";
  const words = (name: string) =>
    splitTokens(text(name), { keepCommas: name.endsWith("-options") });
  const lists = <Key extends string>(table: Record<Key, string>, read: (item: string) => string) =>
    Object.fromEntries(
      Object.entries<string>(table).map(([key, name]) => [key, words(name).map(read)]),
    ) as Record<Key, string[]>;
  const name = text("package-name") || text("name");
  const version = parseVersion(text("version"));
  if (!version) {
    throw new CairnError("C-2206", `Cannot read the installed \`${name}\`: it has no version`);
  }
  const [dataDirectory] = words("data-dir");
  const modules = text("exposed-modules").matchAll(/([^\s,]+)(?:\s+from\s+(\S*[^\s,]))?/g);
  return {
    id: text("id"),
    package: name,
    library: text("lib-name") || name,
    version,
    abi: text("abi"),
    license: text("license"),
    isExposed: text("exposed") === "True",
    ...(text("lib-name") && text("visibility") !== "public" && { isPrivate: true }),
    ...(text("instantiated-with") && { instantiation: words("instantiated-with").join(",") }),
    ...(text("indefinite") === "True" && { isIndefinite: true }),
    exposedModules: [...modules].map(([, name, origin]) => ({
      name: name!,
      ...(origin && { origin }),
    })),
    ...(dataDirectory && { dataDirectory: expand(dataDirectory) }),
    ...lists(NAME_FIELDS, String),
    ...lists(PATH_FIELDS, expand),
    ...lists(WORD_FIELDS, String),
  };
}

/** `-z-` separates a package from its sublibrary, so within either name it gains a `z`. */
function escapeZ(name: string): string {
  return name.replace(/-(z+)(?=-)/g, "-z$1");
}

/** A Haskell string literal in ASCII. A bare word could be taken for a comment or a brace. */
function quote(word: string): string {
  if (/^[\w/][\w/.+-]*$/.test(word)) return word;
  const escaped = word.replace(/["\\]/g, "\\$&").replace(
    /([^ -~])(?=(\d?))/gu,
    (_, character, digit) => `\\${character.codePointAt(0)}${digit ? "\\&" : ""}`,
  );
  return `"${escaped}"`;
}
