/** What the imports of a module with splices lead to in other libraries, module by module. */

import { once } from "../../platform/async/once.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { Build } from "../build.ts";
import {
  type BuiltLibrary,
  type BuiltModule,
  closureOf,
  type Digested,
  libraryName,
} from "../built.ts";
import { libraryHasEffects } from "./effects.ts";

/** By the name of the library. */
export type Reached = Readonly<Record<string, Digested>>;

interface Known {
  readonly whole: Digested;
  readonly modules?: () => ReadonlyMap<string, BuiltModule>;
}

/** The libraries that a component's splices could run. */
export class Reach {
  readonly #owners = new Map<string, BuiltLibrary[]>();

  private constructor(private readonly libraries: ReadonlyMap<BuiltLibrary, Known>) {
    for (const library of libraries.keys()) {
      const { exposedModules, hiddenModules } = library.unit;
      const own = exposedModules.filter(({ origin }) => !origin).map(({ name }) => name);
      for (const name of new Set([...own, ...hiddenModules])) {
        this.#owners.set(name, [...this.#owners.get(name) ?? [], library]);
      }
    }
  }

  /** Waits until all can be loaded. */
  static async of(build: Build, closure: readonly BuiltLibrary[]): Promise<Reach> {
    const entries = closure.map(async (library): Promise<[BuiltLibrary, Known]> => {
      const abi = library.interfaceDigest;
      const built = await library.code(build);
      const hasEffects = libraryHasEffects(library, built);
      const whole = { code: built.digest, abi, outline: abi, hasEffects };
      return [library, { whole, modules: built.modules }];
    });
    return new Reach(new Map(await Promise.all(entries)));
  }

  /** What these modules of other libraries lead to. With none known, that is everything. */
  from(imports: readonly string[] | undefined): Reached {
    return this.#from(imports && [...new Set(imports)].sort().join(" "));
  }

  readonly #from = once((imports: string | undefined): Reached => {
    const whole = new Set<BuiltLibrary>(imports === undefined ? this.libraries.keys() : []);
    const parts = new Map<BuiltLibrary, BuiltModule[]>();
    const takeWhole = (some: readonly BuiltLibrary[]) => {
      for (const each of closureOf(some.filter((one) => !whole.has(one)))) whole.add(each);
    };
    const seen = new Set<BuiltModule>();
    const visit = (library: BuiltLibrary, name: string): void => {
      const module = this.libraries.get(library)!.modules?.().get(name);
      if (!module) return takeWhole([library]);
      if (seen.has(module)) return;
      seen.add(module);
      parts.get(library)?.push(module) ?? parts.set(library, [module]);
      for (const each of module.imports) visit(library, each);
      if (module.foreignImports) module.foreignImports.forEach(visitAll);
      else takeWhole(library.dependencies);
    };
    // A module that no library lists is the compiler's own, or is reached through one that is listed.
    const visitAll = (name: string): void => {
      for (const library of this.#owners.get(name) ?? []) visit(library, name);
    };
    imports?.split(" ").forEach(visitAll);

    return Object.fromEntries([...this.libraries].flatMap(([library, known]) => {
      const modules = whole.has(library)
        ? known.modules?.().values().toArray()
        : parts.get(library);
      const digested = modules ? combine(modules) : whole.has(library) && known.whole;
      return digested ? [[libraryName(library.unit), digested]] : [];
    }));
  });
}

function combine(modules: readonly BuiltModule[]): Digested {
  const digest = (part: "code" | "abi" | "outline") =>
    fingerprint(modules.map((each) => each[part]).sort());
  const hasEffects = modules.some((each) => each.hasEffects);
  return { code: digest("code"), abi: digest("abi"), outline: digest("outline"), hasEffects };
}
