/** Where one component is built. */

import { realPath, resolveThroughLinks } from "../platform/files/files.ts";
import { isInside, join, relative } from "../platform/files/path.ts";

export class ComponentPaths {
  readonly generated: string;
  /** The macros header and the `Paths_` and `PackageInfo_` modules. */
  readonly autogen: string;
  readonly macros: string;
  /** Objects and interfaces of Haskell modules, in every way. */
  readonly objects: string;
  readonly foreign: string;
  readonly libraries: string;
  readonly database: string;
  readonly programs: string;
  /** The `.mix` files of `-fhpc`. */
  readonly coverage: string;
  /** Exists once the library has been wanted in the shared way. */
  readonly sharedMark: string;

  /** The folder within which a relative path from `source` leads where it seems to. */
  readonly #scope: string;

  /** `source` is the package's folder, in which every tool runs. `root` is the project's. */
  constructor(readonly source: string, readonly directory: string, root: string = source) {
    // Below a link, `..` leads out of the link's target.
    const isPlain = root !== source && isInside(root, source) &&
      realPath(source) === join(realPath(root), relative(root, source));
    this.#scope = isPlain ? root : source;
    this.generated = join(directory, "generated");
    this.autogen = join(directory, "autogen");
    this.macros = join(this.autogen, "cabal_macros.h");
    this.objects = join(directory, "objects");
    this.foreign = join(directory, "foreign");
    this.libraries = join(directory, "lib");
    this.database = join(directory, "pkgdb");
    this.programs = join(directory, "bin");
    this.coverage = join(directory, "hpc");
    this.sharedMark = join(directory, "shared");
  }

  /** The id of one of the component's actions. */
  action(name: string): string {
    return join(this.directory, name);
  }

  /** The file that a tool would open for a path. */
  locate(path: string): string {
    return resolveThroughLinks(this.source, path);
  }

  /** A path as tools get it: relative where it can be, so that outputs do not depend on the place. */
  show(path: string): string {
    return isInside(this.#scope, path) ? relative(this.source, path) || "." : path;
  }
}
