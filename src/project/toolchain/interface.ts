/** What GHC recorded about a module when it compiled it. */

import { decodeInterface, type ModuleInterface } from "../../haskell/ghc/interface_binary.ts";
import { CairnError } from "../../platform/error.ts";
import { readBytes } from "../../platform/files/files.ts";
import { capture } from "../../platform/process/tool.ts";
import { compilerLocale } from "./locale.ts";
import type { Toolchain } from "./toolchain.ts";

/** Starts no process, unless the file is in a format that only GHC itself can be trusted with. */
export async function readInterface(
  toolchain: Toolchain,
  file: string,
  signal?: AbortSignal,
): Promise<ModuleInterface> {
  const bytes = readBytes(file);
  if (!bytes) {
    throw new CairnError("C-2204", `Cannot read the interface \`${file}\`: it does not exist`);
  }
  return decodeInterface(bytes) ?? await showInterface(toolchain, file, signal);
}

/** The slow route, through `ghc --show-iface`. */
export async function showInterface(
  toolchain: Toolchain,
  file: string,
  signal?: AbortSignal,
): Promise<ModuleInterface> {
  const action = `read the interface \`${file}\``;
  const text = await capture(action, {
    program: toolchain.programs.ghc,
    arguments: ["--show-iface", file],
    variables: {
      ...compilerLocale(toolchain.platform),
      GHC_ENVIRONMENT: "-",
      GHC_PACKAGE_PATH: undefined,
    },
  }, { signal });
  const abi = /^\s*ABI hash: ([\da-f]{32})$/m.exec(text)?.[1];
  const dependencies = /^\s*(?:direct )?module dependencies:(.*(?:\n {8,}.*)*)/m.exec(text)?.[1];
  if (!abi || dependencies === undefined) {
    throw new CairnError(
      "C-2205",
      `Cannot ${action}: \`ghc --show-iface\` printed an unknown format`,
    );
  }
  const files = [...text.matchAll(/addDependentFile "(.*?)" [\da-f]{32}/gs)];
  return {
    abi,
    ...findImports(text, dependencies.match(/[^\s(),]+/g) ?? []),
    dependentFiles: [...new Set(files.map((match) => match[1]!))],
  };
}

const IMPORT = /\bimport +(?:safe|-\/) +(?:(\S+):)?(\S+) [\da-f]{32}(\n +\S+ [\da-f]{32})?/g;
/** A home module whose code a splice ran. */
const IMPLEMENTATION = /\bimplementation (\S+) (?:\S+ )?[\da-f]{32}/g;

/**
 * Usages of home modules look like any other, so they are told by their unit, or (before 9.4.5,
 * which shows none) by being among the home `dependencies` or having their entities listed.
 */
function findImports(
  text: string,
  dependencies: string[],
): Pick<ModuleInterface, "homeImports" | "foreignImports"> {
  const units = new Set(dependencies.map((entry) => /^(.*):/.exec(entry)?.[1]));
  const modules = new Set(dependencies.map((entry) => entry.replace(/^.*:/, "")));
  const { home = [], foreign = [] } = Object.groupBy(
    text.matchAll(IMPORT),
    ([, unit, name, entity]) =>
      entity || (unit ? units.has(unit) : modules.has(name!)) ? "home" : "foreign",
  );
  const implementations = [...text.matchAll(IMPLEMENTATION)].map((match) => match[1]!);
  const sorted = (names: string[]) => [...new Set(names)].sort();
  return {
    homeImports: sorted([...home.map((match) => match[2]!), ...implementations]),
    foreignImports: sorted(foreign.map((match) => match[2]!)),
  };
}
