/** The fields that each kind of component may have. */

import type { Component, ComponentKind } from "./description.ts";
import { type Rule, type Rules, rules } from "./field_reader.ts";
import { readToken } from "./haskell_string.ts";
import {
  commaListOf,
  type LegacyTool,
  listOf,
  oneOf,
  readBoolean,
  readDependencies,
  readIdentifier,
  readLegacyTool,
  readMixin,
  readModule,
  readModules,
  readOptions,
  readPkgConfigDependency,
  readReexport,
  readTokens,
  readToolDependency,
} from "./values.ts";

/** What the fields of a section can say: a `Component`, but for what is worked out later. */
export interface Settings extends Omit<Component, "kind" | "name" | "place" | "systemTools"> {
  readonly legacyTools: readonly LegacyTool[];
  readonly legacyExtensions: readonly string[];
  readonly testModule?: string;
}

const unmodelled: Rule<Settings> = {
  key: "unmodelledFields",
  read(cursor, field) {
    cursor.offset = cursor.text.length;
    return [field.name];
  },
};

const readExtensions = listOf(readIdentifier);

/** The ignored ones are for other compilers, for JavaScript, or for fully static executables. */
export const COMMON_FIELDS: Rules<Settings> = rules<Settings>(
  {
    "buildable": { key: "buildable", single: true, read: readBoolean },
    "build-depends": { key: "dependencies", read: readDependencies },
    "build-tool-depends": { key: "toolDependencies", read: commaListOf(readToolDependency) },
    "build-tools": { key: "legacyTools", read: commaListOf(readLegacyTool) },
    "pkgconfig-depends": {
      key: "pkgConfigDependencies",
      read: commaListOf(readPkgConfigDependency),
    },
    "mixins": { key: "mixins", read: commaListOf(readMixin), since: [2, 0] },

    "hs-source-dirs": { key: "sourceDirectories", read: readTokens },
    "hs-source-dir": { key: "sourceDirectories", read: readTokens },
    "other-modules": { key: "otherModules", read: readModules },
    "autogen-modules": { key: "autogenModules", read: readModules, since: [2, 0] },
    "virtual-modules": { key: "virtualModules", read: readModules, since: [2, 2] },

    "default-language": { key: "language", single: true, read: readIdentifier, since: [1, 10] },
    "default-extensions": { key: "extensions", read: readExtensions, since: [1, 10] },
    "extensions": { key: "legacyExtensions", read: readExtensions },
    "other-extensions": { key: "otherExtensions", read: readExtensions },

    "ghc-options": { key: "ghcOptions", read: readOptions },
    "ghc-prof-options": { key: "ghcProfilingOptions", read: readOptions },
    "ghc-shared-options": { key: "ghcSharedOptions", read: readOptions },
    "cpp-options": { key: "cppOptions", read: readOptions },
    "cc-options": { key: "ccOptions", read: readOptions },
    "cxx-options": { key: "cxxOptions", read: readOptions, since: [2, 2] },
    "asm-options": { key: "asmOptions", read: readOptions, since: [3, 0] },
    "cmm-options": { key: "cmmOptions", read: readOptions, since: [3, 0] },
    "ld-options": { key: "ldOptions", read: readOptions },
    "hsc2hs-options": { key: "hsc2hsOptions", read: readOptions, since: [3, 6] },

    "c-sources": { key: "cSources", read: readTokens },
    "cxx-sources": { key: "cxxSources", read: readTokens, since: [2, 2] },
    "asm-sources": { key: "asmSources", read: readTokens, since: [3, 0] },
    "cmm-sources": { key: "cmmSources", read: readTokens, since: [3, 0] },
    "include-dirs": { key: "includeDirectories", read: readTokens },
    "includes": { key: "includes", read: readTokens },
    "install-includes": { key: "installIncludes", read: readTokens },
    "extra-libraries": { key: "extraLibraries", read: readTokens },
    "extra-ghci-libraries": { key: "extraGhciLibraries", read: readTokens },
    "extra-lib-dirs": { key: "extraLibraryDirectories", read: readTokens },
    "frameworks": { key: "frameworks", read: readTokens },
    "extra-framework-dirs": { key: "frameworkDirectories", read: readTokens },

    "autogen-includes": { ...unmodelled, since: [3, 0] },
    "extra-bundled-libraries": unmodelled,
    "extra-library-flavours": unmodelled,
    "extra-dynamic-library-flavours": { ...unmodelled, since: [3, 0] },
  },
  `other-languages js-sources jspp-options extra-libraries-static extra-lib-dirs-static
   ghc-prof-shared-options ghcjs-options ghcjs-prof-options ghcjs-shared-options
   ghcjs-prof-shared-options hugs-options jhc-options mhs-options nhc98-options`,
);

const readVisibility = oneOf("public", "private");
const isPublic: Rule<Settings> = {
  key: "isPublic",
  single: true,
  read: (cursor) => readVisibility(cursor) === "public",
};
const mainFile: Rule<Settings> = { key: "mainFile", single: true, read: readToken };
const type: Rule<Settings> = {
  key: "type",
  single: true,
  read: (cursor) => readToken(cursor).toLowerCase(),
};

export const COMPONENT_FIELDS: Readonly<Record<ComponentKind, Rules<Settings>>> = {
  "library": withCommonFields({
    "exposed-modules": { key: "exposedModules", read: readModules },
    "reexported-modules": { key: "reexports", read: commaListOf(readReexport) },
    "signatures": { key: "signatures", read: readModules, since: [2, 0] },
    "exposed": { key: "isExposed", single: true, read: readBoolean },
    "visibility": { ...isPublic, since: [3, 0] },
  }),
  "foreign-library": withCommonFields({
    "type": type,
    "options": unmodelled,
    "lib-version-info": unmodelled,
    "lib-version-linux": unmodelled,
    "mod-def-file": unmodelled,
  }),
  "executable": withCommonFields({ "main-is": mainFile, "scope": { ...isPublic, since: [2, 0] } }),
  "test": withCommonFields({
    "type": type,
    "main-is": mainFile,
    "test-module": { key: "testModule", single: true, read: readModule },
    "code-generators": { ...unmodelled, since: [3, 8] },
  }),
  "benchmark": withCommonFields({ "type": type, "main-is": mainFile, "benchmark-module": {} }),
};

function withCommonFields(table: Record<string, Rule<Settings>>): Rules<Settings> {
  return new Map([...COMMON_FIELDS, ...rules(table)]);
}
