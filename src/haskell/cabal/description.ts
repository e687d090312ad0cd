/**
 * A package as its Cabal file describes it, once flags and conditions are decided.
 * These are plain JSON values. Paths are as the file has them, relative to the package's folder.
 */

import type { Place } from "../../platform/error.ts";
import type { Version, VersionRange } from "./version.ts";

export interface Package {
  readonly name: string;
  readonly version: Version;
  /** Absolute path of the Cabal file. */
  readonly file: string;
  /** The version of the format that the `cabal-version` field asks for. */
  readonly formatVersion: Version;
  readonly buildType: "Simple" | "Configure" | "Make" | "Custom" | "Hooks";
  /** Absent when there is no `custom-setup` stanza. */
  readonly setupDependencies?: readonly Dependency[];
  /** Every declared flag, in lower case, with the value in force. */
  readonly flags: Readonly<Record<string, boolean>>;
  readonly license: string;
  readonly synopsis: string;
  readonly copyright: string;
  readonly homepage: string;
  readonly dataDirectory: string;
  /** Globs, as are the next two. */
  readonly dataFiles: readonly string[];
  readonly extraSourceFiles: readonly string[];
  readonly extraDocFiles: readonly string[];
  readonly licenseFiles: readonly string[];
  /** All of them, also those that are not buildable. */
  readonly components: readonly Component[];
}

export type ComponentKind = "library" | "foreign-library" | "executable" | "test" | "benchmark";

export interface Component {
  readonly kind: ComponentKind;
  /** The main library has its package's name. */
  readonly name: string;
  readonly place: Place;
  readonly buildable: boolean;
  /** The `type` field of a test suite, benchmark or foreign library. */
  readonly type?: string;
  readonly mainFile?: string;
  /** Whether other packages may depend on this library, or this executable belongs in `bin`. */
  readonly isPublic: boolean;
  /** False for a library that GHC should hide unless it is asked for. */
  readonly isExposed: boolean;

  readonly exposedModules: readonly string[];
  /** Includes the `test-module` of a `detailed-0.9` suite. */
  readonly otherModules: readonly string[];
  readonly autogenModules: readonly string[];
  readonly virtualModules: readonly string[];
  readonly signatures: readonly string[];
  readonly reexports: readonly Reexport[];
  /** Never empty: the default is `.`. */
  readonly sourceDirectories: readonly string[];

  /** One for each library, with all of its bounds intersected. None unless buildable. */
  readonly dependencies: readonly Dependency[];
  readonly mixins: readonly Mixin[];
  /** `build-tool-depends`, and those `build-tools` that Cabal maps to a package. */
  readonly toolDependencies: readonly ToolDependency[];
  /** The other `build-tools`: programs that are looked for on the `PATH`. */
  readonly systemTools: readonly string[];
  readonly pkgConfigDependencies: readonly PkgConfigDependency[];

  readonly language?: string;
  /** `default-extensions` and the old `extensions`. */
  readonly extensions: readonly string[];
  readonly otherExtensions: readonly string[];
  readonly ghcOptions: readonly string[];
  readonly ghcProfilingOptions: readonly string[];
  readonly ghcSharedOptions: readonly string[];
  readonly cppOptions: readonly string[];
  readonly ccOptions: readonly string[];
  readonly cxxOptions: readonly string[];
  readonly asmOptions: readonly string[];
  readonly cmmOptions: readonly string[];
  readonly ldOptions: readonly string[];
  readonly hsc2hsOptions: readonly string[];

  readonly cSources: readonly string[];
  readonly cxxSources: readonly string[];
  readonly asmSources: readonly string[];
  readonly cmmSources: readonly string[];
  readonly includeDirectories: readonly string[];
  readonly includes: readonly string[];
  readonly installIncludes: readonly string[];
  readonly extraLibraries: readonly string[];
  readonly extraGhciLibraries: readonly string[];
  readonly extraLibraryDirectories: readonly string[];
  readonly frameworks: readonly string[];
  readonly frameworkDirectories: readonly string[];

  /** Fields in force that affect a build but have no place above, such as `code-generators`. */
  readonly unmodelledFields: readonly string[];
}

export interface Dependency {
  readonly package: string;
  /** The package's name for its main library. A bare name for an own sublibrary is resolved. */
  readonly library: string;
  readonly range: VersionRange;
  readonly place: Place;
}

export interface ToolDependency {
  readonly package: string;
  readonly executable: string;
  readonly range: VersionRange;
  readonly place: Place;
  /** From `build-tools`, where a program on the `PATH` serves if no package provides it. */
  readonly legacy: boolean;
}

export interface PkgConfigDependency {
  readonly name: string;
  /** As written, and empty for any version: pkg-config's versions are not Cabal's. */
  readonly range: string;
  readonly place: Place;
}

export interface Mixin {
  readonly package: string;
  readonly library: string;
  readonly provides: Renaming;
  /** Anything but `all` here needs Backpack. */
  readonly requires: Renaming;
}

export type Renaming =
  | { readonly kind: "all" }
  | { readonly kind: "only"; readonly modules: readonly { from: string; to: string }[] }
  | { readonly kind: "hiding"; readonly modules: readonly string[] };

export interface Reexport {
  readonly package?: string;
  readonly original: string;
  readonly name: string;
}
