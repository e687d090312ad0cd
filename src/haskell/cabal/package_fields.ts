/** The fields at the top of a Cabal file, and those of the sections that are not components. */

import type { Dependency, Package } from "./description.ts";
import { readFreeText, type Rules, rules } from "./field_reader.ts";
import { readToken } from "./haskell_string.ts";
import { oneOf, readBoolean, readDependencies, readPackageName, readTokens } from "./values.ts";
import { readVersion } from "./version.ts";

export type Header = Omit<
  Package,
  "file" | "formatVersion" | "setupDependencies" | "flags" | "components"
>;

export interface Flag {
  /** In lower case. */
  readonly name: string;
  readonly default: boolean;
  readonly manual: boolean;
}

const readBuildType = oneOf("Simple", "Configure", "Make", "Custom", "Hooks");

/** `cabal-version` is read before all others, since it says how to read them. */
export const HEADER_FIELDS: Rules<Header> = rules<Header>(
  {
    "name": { key: "name", single: true, read: readPackageName },
    "version": { key: "version", single: true, read: readVersion },
    "build-type": {
      key: "buildType",
      single: true,
      // Cabal still takes the `Default` of some very old packages, and runs their Setup program.
      read: (cursor) => cursor.take("Default") ? "Custom" : readBuildType(cursor),
    },
    "license": { key: "license", single: true, read: readFreeText },
    "synopsis": { key: "synopsis", single: true, read: readFreeText },
    "copyright": { key: "copyright", single: true, read: readFreeText },
    "homepage": { key: "homepage", single: true, read: readFreeText },
    "data-dir": { key: "dataDirectory", single: true, read: (cursor) => readToken(cursor) || "." },
    "data-files": { key: "dataFiles", read: readTokens },
    "extra-source-files": { key: "extraSourceFiles", read: readTokens },
    "extra-doc-files": { key: "extraDocFiles", read: readTokens },
    "license-file": { key: "licenseFiles", read: (cursor) => readTokens(cursor).filter(Boolean) },
    "license-files": { key: "licenseFiles", read: readTokens },
  },
  `cabal-version author maintainer stability tested-with package-url bug-reports description
   category extra-tmp-files extra-files`,
);

export const FLAG_FIELDS: Rules<Flag> = rules<Flag>({
  "default": { key: "default", single: true, read: readBoolean },
  "manual": { key: "manual", single: true, read: readBoolean },
}, "description");

export const SETUP_FIELDS: Rules<{ dependencies: Dependency[] }> = rules({
  "setup-depends": { key: "dependencies", read: readDependencies },
});

export const REPOSITORY_FIELDS: Rules<object> = rules({}, "type location module branch tag subdir");
