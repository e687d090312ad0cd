/**
 * What a module with splices depends on, beyond the interfaces that GHC checks: the code that its
 * imports reach, and their declarations, which a splice can look up by a string that GHC never sees.
 * From 9.4 GHC says which libraries it loaded, and only the code of those counts.
 */

import { once } from "../../platform/async/once.ts";
import { fingerprint } from "../../platform/hash.ts";
import {
  type BuiltLibrary,
  type BuiltModule,
  closureOf,
  type Digested,
  libraryName,
} from "../built.ts";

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
  static async of(closure: readonly BuiltLibrary[]): Promise<Reach> {
    const entries = closure.map(async (library): Promise<[BuiltLibrary, Known]> => {
      const { interfaceDigest: abi, codeDigest, modules } = library;
      const code = await codeDigest;
      return [library, { whole: { code, abi, outline: abi }, modules: await modules }];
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
  const digest = (part: keyof Digested) => fingerprint(modules.map((each) => each[part]).sort());
  return { code: digest("code"), abi: digest("abi"), outline: digest("outline") };
}

/** Why a splice might now give another result. `loaded` are the libraries that it ran, if known. */
export function changeIn(
  before: Reached,
  now: Reached,
  loaded?: readonly string[],
): string | undefined {
  for (const name of Object.keys({ ...before, ...now })) {
    const differs = (part: keyof Digested) => before[name]?.[part] !== now[name]?.[part];
    if (differs("code") && (loaded?.includes(name) ?? true)) {
      return `the code of \`${name}\` changed`;
    }
    if (differs("abi") && differs("outline")) return `a declaration of \`${name}\` changed`;
  }
  return undefined;
}
