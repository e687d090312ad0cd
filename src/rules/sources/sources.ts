/** The source files of one component, and all that can be known of their needs before compiling. */

import type { TrackedDisk } from "../../engine/tracked_disk.ts";
import type { Component, Package } from "../../haskell/cabal/description.ts";
import { expandGlob } from "../../haskell/cabal/glob.ts";
import { optionsRunCode, programIn, type Scan, scan, usesCode } from "../../haskell/source/scan.ts";
import { CairnError } from "../../platform/error.ts";
import { ABSENT } from "../../platform/files/digests.ts";
import {
  readDirectory,
  readState,
  readText,
  resolveThroughLinks,
  stat,
  writeState,
} from "../../platform/files/files.ts";
import { basename, dirname, extname, isInside, join, resolve } from "../../platform/files/path.ts";
import { listNames } from "../../platform/text/wording.ts";
import { componentName } from "../../project/plan/names.ts";
import type { ComponentPaths } from "../paths.ts";
import { Finder, HASKELL, PREPROCESSED } from "./finder.ts";

export interface SourceModule {
  readonly name: string;
  /** The file that the user wrote, which may be for a preprocessor. */
  readonly file: string;
  readonly bootFile?: string;
  /** What its boot file imports, of which its interface says nothing. */
  readonly bootImports: readonly string[];
  /** Whether GHC must be able to load the modules and libraries that it imports. */
  readonly runsCode: boolean;
  /** Whether it has a splice, or the like, that a change to their code alone can affect. */
  readonly usesCode: boolean;
  /** Whether GHC reads the file as it was scanned, apart from CPP. */
  readonly isPlain: boolean;
  readonly usesCpp: boolean;
  /** Whether it may ask a `Paths_` module for a folder. */
  readonly usesPaths: boolean;
  readonly preprocessor?: string;
  readonly scan: Scan;
  /** Further files that shape it, or that would if they existed. */
  readonly otherFiles: readonly string[];
}

interface SourceOptions {
  readonly owner: Package;
  readonly component: Component;
  /** The user's GHC options for the package. */
  readonly ghcOptions: readonly string[];
  readonly paths: ComponentPaths;
  readonly disk: TrackedDisk;
  readonly savesScans?: boolean;
}

/** The number rises when `Scan` changes. */
const SCANS = "scans-4.json";
const HASKELL_TREE = /^[^a-z._].*\/$|\.l?hs$/;

export class ComponentSources {
  /** Listed modules, and the unlisted ones that they seem to import. Generated ones are not here. */
  readonly modules: Map<string, SourceModule>;
  /** Those that the Cabal file lists, apart from the main module. */
  readonly listed: readonly string[];
  /** The names in `modules` before anything is compiled. */
  readonly imported: readonly string[];
  readonly main?: SourceModule;
  /** A `main-is` that is C or C++. */
  readonly foreignMain?: string;
  readonly #options: SourceOptions;
  readonly #finder: Finder;
  /** Imports that are no modules of the component. */
  readonly #foreign: Set<string>;
  /** By the digest of the file, so that none can be out of date. */
  readonly #scans: Record<string, Scan> = {};
  readonly #savedScans: Readonly<Record<string, Scan>>;
  readonly #allOptions: readonly string[];
  readonly #headerFolders: readonly string[];

  /** Starts from what is `known`, if that is given. */
  constructor(options: SourceOptions, known?: ComponentSources) {
    const { component, paths, disk } = options;
    const file = join(paths.directory, SCANS);
    this.#options = options;
    this.#savedScans = known
      ? { ...known.#savedScans, ...known.#scans }
      : readState(file, {}) ?? {};
    this.#allOptions = [...component.extensions, ...component.ghcOptions, ...options.ghcOptions];
    this.#headerFolders = namedHeaderFolders(component, this.#allOptions);
    this.#finder = new Finder(this.#sourceRoots());
    this.modules = new Map(known?.modules);
    this.#foreign = new Set(known ? known.#foreign : []);
    if (known) {
      [this.listed, this.imported] = [known.listed, known.imported];
      [this.main, this.foreignMain] = [known.main, known.foreignMain];
      return;
    }
    const listed = [...new Set([...component.exposedModules, ...component.otherModules])];
    try {
      const mainFile = component.mainFile && this.#findMain(component.mainFile);
      if (mainFile && /\.(c|cc|cpp|cxx|c\+\+)$/.test(mainFile)) this.foreignMain = mainFile;
      else if (mainFile) this.main = this.#add(this.#mainName(mainFile), mainFile);
      this.listed = listed.filter((name) => name !== this.main?.name);
      for (const name of this.listed) this.#locate(name, true);
      this.#locate("Prelude", false);
      // A map's iterator also visits what is added on the way.
      for (const { scan, bootImports } of this.modules.values()) {
        for (const name of [...scan.imports, ...bootImports]) this.#locate(name, false);
      }
      this.imported = [...this.modules.keys()].sort();
    } finally {
      this.#finder.observe(disk.inputs);
    }
    const isNew = Object.keys(this.#scans).some((key) => !(key in this.#savedScans));
    if (isNew && options.savesScans) writeState(file, this.#scans);
  }

  /** A copy that makes any further reads through another disk. */
  through(disk: TrackedDisk): ComponentSources {
    return new ComponentSources({ ...this.#options, disk }, this);
  }

  get runsCode(): boolean {
    return [...this.modules.values()].some(({ runsCode }) => runsCode);
  }

  /** A preprocessor may write splices of which the scan knows nothing. */
  get mayRunCode(): boolean {
    return this.runsCode || this.modules.values().some(({ preprocessor }) => preprocessor);
  }

  /** Whether its splices may do I/O of their own. */
  get runsIO(): boolean {
    return this.runsCode && this.modules.values().some(({ scan }) => scan.runsIO);
  }

  /** About how many modules can be compiled at once: the most that are equally deep in imports. */
  get breadth(): number {
    const depths = new Map<string, number>();
    const depthOf = (name: string): number => {
      const module = this.modules.get(name);
      if (module && !depths.has(name)) {
        // An import of a boot file leads back here.
        depths.set(name, 0);
        depths.set(name, 1 + Math.max(0, ...module.scan.imports.map(depthOf)));
      }
      return depths.get(name) ?? 0;
    };
    const levels = Map.groupBy(this.modules.keys(), depthOf);
    return Math.max(1, ...levels.values().map(({ length }) => length));
  }

  /** Also finds modules that only the compiler knew to be imported. */
  find(name: string): SourceModule | undefined {
    if (this.modules.has(name) || this.#foreign.has(name)) return this.modules.get(name);
    const module = this.#locate(name, false);
    this.#finder.observe(this.#options.disk.inputs);
    return module;
  }

  /** The error for listed modules that have no file and that Cairn does not generate. */
  checkComplete(generated: readonly string[]): void {
    const { owner, component } = this.#options;
    const missing = this.listed.filter((name) =>
      !this.modules.has(name) && !generated.includes(name)
    );
    if (missing.length > 0) throw this.#missing(missing, owner, component);
  }

  /** Every place where the file's includes are looked for, and theirs in turn. */
  includedBy(
    file: string,
    moreFolders: readonly string[] = [],
    found = new Set<string>(),
  ): Set<string> {
    const { paths, disk } = this.#options;
    const folders = [dirname(file), ...this.#headerFolders, ...moreFolders];
    for (const name of this.#scan(file).includes) {
      for (const folder of folders) {
        const path = resolveThroughLinks(paths.locate(folder), name);
        if (found.has(path)) continue;
        found.add(path);
        if (disk.digest(path) !== ABSENT) this.includedBy(path, moreFolders, found);
      }
    }
    return found;
  }

  readsClock(file: string): boolean {
    return this.#scan(file).readsClock;
  }

  /** The files that splices may read through `runIO`, which leaves no trace in an interface. */
  undeclaredReads(): string[] {
    const { owner, paths, disk } = this.#options;
    const readers = [...this.modules.values()].filter(({ scan }) => scan.runsIO);
    if (readers.length === 0) return [];
    const named = this.pathsOf(readers.flatMap(({ scan }) => scan.paths));
    return [...named, ...shippedFiles(owner, paths.source, disk)];
  }

  /** String literals as paths. The package's folder and those above it hold far too much. */
  pathsOf(literals: readonly string[]): string[] {
    const { paths } = this.#options;
    return literals.map((text) => paths.locate(text))
      .filter((path) => !isInside(path, paths.source) && canBeFile(path));
  }

  /** `-i` options add folders, as they do for GHC. */
  #sourceRoots(): string[] {
    const { component, paths } = this.#options;
    const added = this.#allOptions.flatMap((option) =>
      /^-i(?!gnore-|nteractive-|nstantiated-|ncludedir).+/.test(option)
        ? option.slice(2).split(":")
        : []
    );
    return [...component.sourceDirectories, ...added].map((path) => paths.locate(path));
  }

  #locate(name: string, isListed: boolean): SourceModule | undefined {
    if (!isListed && (this.modules.has(name) || this.#foreign.has(name))) {
      return this.modules.get(name);
    }
    const stem = name.replaceAll(".", "/");
    const file = (isListed ? this.#finder.find(stem, PREPROCESSED) : undefined) ??
      this.#finder.find(stem, HASKELL);
    return file === undefined ? void this.#foreign.add(name) : this.#add(name, file);
  }

  #findMain(mainFile: string): string {
    const { owner, component, disk } = this.#options;
    const stem = mainFile.slice(0, mainFile.length - extname(mainFile).length);
    const places = (name: string) =>
      this.#sourceRoots().map((root) => resolveThroughLinks(root, name));
    const file = [...PREPROCESSED.map((extension) => `${stem}.${extension}`), mainFile]
      .flatMap(places).find((path) => disk.inputs.isFile(path));
    if (file === undefined) throw this.#missing([mainFile], owner, component);
    return file;
  }

  /** A file that a preprocessor fills in has no header, so `-main-is` is the next best word. */
  #mainName(file: string): string {
    const entry = this.#allOptions[this.#allOptions.lastIndexOf("-main-is") + 1] ?? "";
    const isNamed = this.#allOptions.includes("-main-is") && /^\p{Lu}/u.test(entry);
    const expected = isNamed ? entry.replace(/\.\p{Ll}[^.]*$/u, "") : "Main";
    const { module, headers, preprocessor } = this.#scan(file);
    if (module && headers.includes(expected)) return expected;
    return module ?? (preprocessor ? expected : "Main");
  }

  #add(name: string, file: string): SourceModule {
    const { component, disk } = this.#options;
    const scan = this.#scan(file);
    const stem = name.replaceAll(".", "/");
    const bootFile = this.#finder.find(stem, ["hs-boot", "lhs-boot"]);
    const included = [...this.includedBy(file), ...bootFile ? this.includedBy(bootFile) : []];
    const preprocessor = scan.preprocessor ?? programIn(this.#allOptions, "-pgmF");
    // A script of the project's may write pragmas into the module.
    const script = preprocessor?.includes("/") ? this.pathsOf([preprocessor]) : [];
    const scans = [file, ...included, ...script].map((path) => this.#scan(path));
    const runsCode = optionsRunCode(this.#allOptions) || scans.some(({ runsCode }) => runsCode);
    const options = [...this.#allOptions, ...component.cppOptions];
    const isPlain = /\.l?hs$/.test(file) && preprocessor === undefined;
    const uses = runsCode && usesCode(scans, options, !isPlain);
    // A preprocessor named in a file, such as one that discovers tests, may read its neighbours.
    const neighbours = scan.preprocessor ? disk.tree(dirname(file), HASKELL_TREE) : [];
    const spliced = uses ? this.pathsOf(scan.splicePaths) : [];
    const otherFiles = [...included, ...neighbours, ...spliced];
    const bootImports = bootFile ? this.#scan(bootFile).imports : [];
    const module = {
      name,
      file,
      bootFile,
      bootImports,
      runsCode,
      usesCode: uses,
      isPlain,
      usesPaths: preprocessor !== undefined || scans.some(({ usesPaths }) => usesPaths) ||
        options.some((option) => /Paths_|-include|-imacros/.test(option)),
      usesCpp: [...this.#allOptions, ...scan.options].some((each) =>
        /^((-X)?CPP|-cpp)$/.test(each)
      ),
      preprocessor,
      scan,
      otherFiles,
    };
    this.modules.set(name, module);
    for (const path of neighbours) {
      if (/^\p{Lu}/u.test(basename(path))) this.#findByHeader(path);
    }
    return module;
  }

  #findByHeader(path: string): void {
    const { module } = this.#scan(path);
    if (module) this.#locate(module, false);
  }

  #scan(path: string): Scan {
    const { disk } = this.#options;
    const digest = disk.digest(path);
    const isLiterate = /\.lhs(-boot)?$/.test(path);
    const key = `${digest} ${isLiterate ? "lhs" : "hs"}`;
    const known = this.#scans[key] ?? this.#savedScans[key];
    if (known) return this.#scans[key] = known;
    const result = scan(disk.inputs.isFile(path) ? readText(path) ?? "" : "", isLiterate);
    // A scan is kept under a digest only if it is of that very content.
    if (disk.inputs.digests.sight(path).digest === digest) this.#scans[key] = result;
    return result;
  }

  #missing(what: readonly string[], owner: Package, component: Component): CairnError {
    const folders = listNames(component.sourceDirectories);
    const name = componentName(owner, component);
    const other = what.flatMap((each) => this.#withUnknownExtension(each))[0];
    const hint = other &&
      `Cairn knows no preprocessor for \`${this.#options.paths.show(other)}\`. ` +
        "That takes `build-type: Custom`, and its extension in `custom-preprocessor-extensions`.";
    return new CairnError(
      "C-3012",
      `Cannot build \`${name}\`: no source for ${listNames(what)} in ${folders}`,
      {
        place: component.place,
        hint,
      },
    );
  }

  #withUnknownExtension(module: string): string[] {
    return this.#sourceRoots().flatMap((root) => {
      const stem = join(root, ...module.split("."));
      return readDirectory(dirname(stem)).map(({ name }) => join(dirname(stem), name))
        .filter((path) => path === stem + /\.(?!hi$|o$|dyn_)\w+$/.exec(path)?.[0]);
    });
  }
}

/** Those of `include-dirs`, and those that options give to any of the tools. */
function namedHeaderFolders(component: Component, ghcOptions: readonly string[]): string[] {
  const { includeDirectories, cppOptions, ccOptions, cxxOptions, hsc2hsOptions } = component;
  const words = [...ghcOptions, ...cppOptions, ...ccOptions, ...cxxOptions, ...hsc2hsOptions]
    .map((word) => word.replace(/^(?:-opt(?:cxx|[Pca])=?|--cflag=)/, "")).filter(Boolean);
  return includeDirectories.concat(words.flatMap((word, index) => {
    const folder = /^-(?:I|iquote|isystem|idirafter)(.*)/.exec(word)?.[1];
    return (folder === "" ? words[index + 1] : folder) ?? [];
  }));
}

/** Most text is no path, and the system refuses to look for some: it may be too long, for one. */
function canBeFile(path: string): boolean {
  try {
    stat(path);
    return true;
  } catch {
    return false;
  }
}

/** The files of `data-files` and `extra-source-files`. */
export function shippedFiles(owner: Package, directory: string, disk: TrackedDisk): string[] {
  const expand = (folder: string, globs: readonly string[]) =>
    globs.flatMap((glob) => expandGlob(disk.inputs, folder, glob, owner.formatVersion))
      .map((path) => join(folder, path));
  return [
    ...expand(resolve(directory, owner.dataDirectory), owner.dataFiles),
    ...expand(directory, owner.extraSourceFiles),
  ];
}
