/** Packages that are built in one piece and installed in a folder of their own. */

import { CairnError } from "../platform/error.ts";
import {
  outsidePrerequisites,
  type PlannedComponent,
  type PlannedPackage,
} from "../project/plan/plan.ts";
import { type Contents, databaseOf, manifestOf } from "../store/entry.ts";
import type { Build } from "./build.ts";
import { type Built, type BuiltLibrary, type BuiltProgram, closureOf } from "./built.ts";
import { librariesOf, toolsOf } from "./component/prepare.ts";

/** What a package needs from other packages. */
export interface Needs {
  /** Those that its components use, and all that they depend on. */
  readonly libraries: readonly BuiltLibrary[];
  readonly setupLibraries: readonly BuiltLibrary[];
  readonly tools: readonly BuiltProgram[];
}

export async function needsOf(build: Build, planned: PlannedPackage): Promise<Needs> {
  await Promise.all(outsidePrerequisites(planned).map((each) => build.component(build, each)));
  const isOutside = (provider: unknown) =>
    !planned.components.includes(provider as PlannedComponent);
  const uses = planned.components.flatMap(({ libraries }) => libraries)
    .filter(({ provider }) => isOutside(provider));
  const tools = await Promise.all(
    planned.components.map((component) => toolsOf(build, component, { only: isOutside })),
  );
  return {
    libraries: closureOf(await librariesOf(build, uses)),
    setupLibraries: await librariesOf(build, planned.setupLibraries),
    tools: [...new Set(tools.flat())],
  };
}

/** Whether the package has Backpack signatures, or uses a library that has. */
export function meetsSignatures({ components }: PlannedPackage, { libraries }: Needs): boolean {
  return components.some(({ description }) => description.signatures.length > 0) ||
    libraries.some(({ unit }) => unit.isIndefinite);
}

/** Views what is installed in `directory` as the results of the package's components. */
export function resultsOf(
  build: Build,
  planned: PlannedPackage,
  directory: string,
  contents: Contents,
  needs: Needs,
): (component: PlannedComponent) => Built {
  const byId = new Map(needs.libraries.map((library) => [library.unit.id, library]));
  const own = contents.libraries.map(({ unit, interfaceDigest, isPure, ...code }) => {
    const library = {
      unit,
      database: databaseOf(directory),
      dependencies: [] as BuiltLibrary[],
      interfaceDigest,
      isWhole: true,
      code: () => Promise.resolve({ digest: code.portableDigest ?? code.codeDigest, isPure }),
    };
    byId.set(unit.id, library);
    return library;
  });
  // Whoever uses an instance must be able to find the library that it is an instance of.
  const indefinite = planned.components.flatMap(({ instance }) =>
    instance?.indefinite.unitId ?? []
  );
  for (const { unit, dependencies } of own) {
    dependencies.push(...[...unit.dependencies, ...indefinite].flatMap((id) => byId.get(id) ?? []));
  }

  build.keep([
    manifestOf(directory),
    // The folder's stamp changes when an archive is removed.
    ...own.flatMap(({ unit }) => unit.libraryDirectories.slice(0, 1)),
    ...contents.programs.map(({ path }) => path),
  ]);
  return ({ name, unitId, description }) => {
    const library = own.find(({ unit }) => unit.id === unitId);
    const program = contents.programs.find((each) => each.name === name);
    if (description.kind === "foreign-library") return {};
    if (description.kind === "library" && library) return { library };
    if (program) return { program };
    throw new CairnError(
      "C-3008",
      `Cannot build \`${name}\`: the Setup program did not produce it`,
      {
        place: { file: planned.description.file },
      },
    );
  };
}
