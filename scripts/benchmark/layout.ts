/** The shape of a generated project: its packages and modules, and what imports what. */

interface Size {
  readonly packages: number;
  readonly modules: number;
  readonly seed: number;
}

export interface Module {
  readonly name: string;
  readonly imports: readonly Module[];
  /** Between 2 and 99. It makes each module's code its own. */
  readonly factor: number;
}

export interface Package {
  readonly name: string;
  readonly dependencies: readonly Package[];
  /** Each imports only earlier ones, and the last reaches them all. */
  readonly modules: readonly Module[];
}

/** A whole number below `limit`. */
type Random = (limit: number) => number;

/**
 * The first package is the deepest: all others depend on it. The last depends on all that nothing
 * else needs. Between them stand tiers about as wide as the graph is deep.
 */
export function layOut(size: Size): Package[] {
  const random = seeded(size.seed);
  const width = Math.max(1, Math.round(Math.sqrt(size.packages)));
  const packages: Package[] = [];
  for (let index = 0; index < size.packages; index++) {
    const tier = Math.ceil(index / width);
    const below = packages.filter((_, other) => Math.ceil(other / width) === tier - 1);
    const wanted = index === size.packages - 1
      ? unneeded(packages, (each) => each.dependencies)
      : sample(below, 2, random);
    const dependencies = [...new Set([...packages.slice(0, 1), ...wanted])];
    const count = Math.floor((size.modules + index) / size.packages);
    const modules = layOutModules(`Part${index}`, count, dependencies, random);
    packages.push({ name: `part${index}`, dependencies, modules });
  }
  return packages;
}

function layOutModules(
  prefix: string,
  count: number,
  dependencies: readonly Package[],
  random: Random,
): Module[] {
  const outside = dependencies.flatMap(({ modules }) => modules);
  const modules: Module[] = [];
  for (let index = 0; index < count; index++) {
    const imports = index === count - 1
      ? [...unneeded(modules, (each) => each.imports), ...dependencies.map(facadeOf)]
      : [...sample(modules, 2, random), ...sample(outside, 1, random)];
    modules.push({ name: `${prefix}.Unit${index}`, imports, factor: 2 + random(98) });
  }
  return modules;
}

export function facadeOf({ modules }: Package): Module {
  return modules.at(-1)!;
}

function unneeded<T>(items: readonly T[], needs: (item: T) => readonly T[]): T[] {
  const needed = new Set(items.flatMap(needs));
  return items.filter((item) => !needed.has(item));
}

function sample<T>(items: readonly T[], count: number, random: Random): T[] {
  const rest = [...items];
  const length = Math.min(count, rest.length);
  return Array.from({ length }, () => rest.splice(random(rest.length), 1)[0]!);
}

/** Park and Miller's generator, whose products are exact in a double. */
function seeded(seed: number): Random {
  const modulus = 2 ** 31 - 1;
  let state = 1 + seed % (modulus - 1);
  return (limit) => (state = state * 48271 % modulus) % limit;
}
