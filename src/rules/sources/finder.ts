/** Finds modules' files, and notes exactly which other files would have been found instead. */

import { Inputs } from "../../platform/files/inputs.ts";
import { join } from "../../platform/files/path.ts";

/** In Cabal's order. A file for a preprocessor wins over a Haskell file of the same module. */
export const PREPROCESSED = ["chs", "hsc", "x", "y", "ly", "cpphs"] as const;
export const HASKELL = ["hs", "lhs"] as const;

const ENDINGS = `/|\\.(${[...PREPROCESSED, ...HASKELL].join("|")})(-boot)?`;

export class Finder {
  /** Whole folders are read here, and only the names that were asked about become inputs. */
  readonly #listings = new Inputs();
  readonly #folders = new Map<string, { names: Set<string>; asked: Set<string> }>();

  constructor(private readonly roots: readonly string[]) {}

  /** The first file at `stem`, such as `Data/Map`, with one of the extensions. */
  find(stem: string, extensions: readonly string[]): string | undefined {
    const folders = stem.split("/");
    const name = folders.pop()!;
    for (const root of this.roots) {
      const folder = folders.reduce<string | undefined>(
        (at, next) => at && this.#has(at, next, "/") ? join(at, next) : undefined,
        root,
      );
      const extension = folder && extensions.find((each) => this.#has(folder, name, `.${each}`));
      if (extension) return join(folder, `${name}.${extension}`);
    }
    return undefined;
  }

  /** Adds what the answers so far depend on to `inputs`. */
  observe(inputs: Inputs): void {
    for (const listing of this.#listings.observations) {
      if (listing.kind !== "listing") continue;
      const { names, asked } = this.#folders.get(listing.path)!;
      const stems = [...asked].map((stem) => stem.replace(/[^\w]/g, "\\$&"));
      const only = new RegExp(`^(${stems.join("|")})(${ENDINGS})$`);
      const value = [...names].filter((name) => only.test(name)).join("\n");
      inputs.add({ ...listing, only: only.source, value });
    }
  }

  #has(folder: string, stem: string, ending: string): boolean {
    const known = this.#folders.get(folder) ??
      { names: new Set(this.#listings.list(folder)), asked: new Set<string>() };
    this.#folders.set(folder, known);
    known.asked.add(stem);
    return known.names.has(stem + ending);
  }
}
