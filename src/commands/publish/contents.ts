/** The files of a source distribution: those that Cabal's `sdist` would take. */

import type { DeclaredComponent } from "../../haskell/cabal/cabal_file.ts";
import { expandGlob } from "../../haskell/cabal/glob.ts";
import { CairnError, type Place } from "../../platform/error.ts";
import {
  basename,
  dirname,
  isAbsolute,
  isInside,
  relative,
  resolve,
} from "../../platform/files/path.ts";
import { separator } from "../../platform/files/path.ts";
import { listNames } from "../../platform/text/wording.ts";
import type { Context } from "../../project/context.ts";
import { HASKELL, PREPROCESSED } from "../../rules/sources/finder.ts";
import { allSettings, type CabalText } from "./cabal_text.ts";

const SIGNATURES = ["hsig", "lhsig"];
const BOOT_FILES = ["hs-boot", "lhs-boot"];
const SETUP_PROGRAMS = ["Setup.hs", "Setup.lhs", "SetupHooks.hs", "SetupHooks.lhs"];

/** Sorted, relative to the package's folder, and with `/` between names. */
export function listContents(context: Context, cabal: CabalText): string[] {
  return new Contents(context, cabal).list();
}

class Contents {
  readonly #directory: string;

  constructor(private readonly context: Context, private readonly cabal: CabalText) {
    this.#directory = dirname(cabal.description.file);
  }

  list(): string[] {
    const { description } = this.cabal;
    const globs = [
      ...description.dataFiles.map((glob) => `${description.dataDirectory}/${glob}`),
      ...description.extraSourceFiles,
      ...description.extraDocFiles,
      ...this.cabal.tokens("extra-files"),
    ];
    const named = [...description.licenseFiles, ...this.cabal.tokens("js-sources", "mod-def-file")];
    const paths = [
      basename(description.file),
      ...this.#present(["."], SETUP_PROGRAMS),
      ...globs.flatMap((glob) => this.#expand(glob)),
      ...named.flatMap((path) => this.#required(path, [path], ["."])),
      ...description.components.flatMap((component) => this.#sourcesOf(component)),
    ];
    return [...new Set(paths.map((path) => this.#inPackage(path)))].sort();
  }

  #sourcesOf({ block, place }: DeclaredComponent): string[] {
    const layers = allSettings(block);
    const all = (
      pick: (layer: (typeof layers)[number]) => readonly string[] | string | undefined,
    ) => layers.flatMap((layer) => pick(layer) ?? []);
    // A branch that names no folder has the default one, even if another branch names some.
    const roots = [
      ...all((layer) => layer.sourceDirectories),
      ...block.settings.some((layer) => layer.sourceDirectories?.length) ? [] : ["."],
    ];
    const own = this.cabal.description.name.replaceAll("-", "_");
    const generated = [`Paths_${own}`, `PackageInfo_${own}`, ...all((it) => it.autogenModules)];
    const modules = [
      ...all((layer) => layer.exposedModules),
      ...all((layer) => layer.otherModules),
      ...all((layer) => layer.signatures),
      ...all((layer) => layer.testModule),
    ].filter((name) => !generated.includes(name));
    const custom = this.context.configuration.get("custom-preprocessor-extensions");
    const preprocessed = [...PREPROCESSED, ...custom];
    const named = (stem: string, extensions: readonly string[]) =>
      extensions.map((extension) => `${stem}.${extension}`);

    const generatedHeaders = this.cabal.tokens("autogen-includes");
    const headerRoots = [
      ".",
      ...all((it) => it.includeDirectories).filter((it) => !isAbsolute(it)),
    ];
    return [
      ...modules.flatMap((name) => {
        const stem = name.replaceAll(".", "/");
        const files = named(stem, [...preprocessed, ...HASKELL, ...SIGNATURES]);
        const hint = "If the build generates this module, list it under `autogen-modules` too.";
        return this.#required(name, files, roots, place, hint)
          .concat(this.#present(roots, named(stem, BOOT_FILES)));
      }),
      ...all((layer) => layer.mainFile).flatMap((path) => {
        const files = [path, ...named(path.replace(/\.[^./]*$/, ""), preprocessed)];
        return this.#required(path, files, roots, place);
      }),
      ...all((it) =>
        [it.cSources, it.cxxSources, it.asmSources, it.cmmSources].flatMap((paths) => paths ?? [])
      )
        .flatMap((path) => this.#required(path, [path], ["."], place)),
      ...all((layer) => layer.installIncludes).filter((path) => !generatedHeaders.includes(path))
        .flatMap((path) => this.#required(path, [path], headerRoots, place)),
    ];
  }

  #present(roots: readonly string[], names: readonly string[]): string[] {
    return roots.flatMap((root) => names.map((name) => resolve(this.#directory, root, name)))
      .filter((path) => this.context.inputs.isFile(path));
  }

  #required(
    what: string,
    names: readonly string[],
    roots: readonly string[],
    place?: Place,
    hint?: string,
  ): string[] {
    const found = this.#present(roots, names);
    if (found.length > 0) return found;
    const folders = listNames([...new Set(roots)], " or ");
    return this.#fail(`there is no file for \`${what}\` in ${folders}`, place, hint);
  }

  #expand(glob: string): string[] {
    const { inputs, configuration } = this.context;
    const { formatVersion } = this.cabal.description;
    const workFolder = basename(configuration.workDirectory);
    const found = expandGlob(inputs, this.#directory, glob, formatVersion, workFolder);
    return found.length > 0 ? found : this.#fail(`no file matches \`${glob}\``);
  }

  #inPackage(path: string): string {
    const absolute = resolve(this.#directory, path);
    const inner = relative(this.#directory, absolute).replaceAll(separator, "/");
    if (isInside(this.#directory, absolute)) return inner;
    const hint = "Move it into the package, or put a symbolic link to it there.";
    return this.#fail(`\`${inner}\` is outside the package's folder`, undefined, hint);
  }

  #fail(cause: string, place?: Place, hint?: string): never {
    const { name, file } = this.cabal.description;
    throw new CairnError("C-4301", `Cannot pack \`${name}\`: ${cause}`, {
      place: place ?? { file },
      hint,
    });
  }
}
