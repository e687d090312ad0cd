import { fileURLToPath, pathToFileURL } from "node:url";
import { deno, temporaryDirectory } from "./script.ts";

export interface Import {
  /** The importing file, and the line of the import. */
  readonly file: string;
  readonly line: number;
  /** The module as it is written. */
  readonly specifier: string;
  /** An absolute path for a file, and otherwise a URL such as `npm:yaml@2.9.1`. */
  readonly target: string;
  readonly isDynamic: boolean;
  readonly isTypeOnly: boolean;
}

interface Resolution {
  readonly specifier?: string;
  readonly span: { readonly start: { readonly line: number } };
}

interface Module {
  readonly specifier: string;
  readonly dependencies?: readonly {
    readonly specifier: string;
    readonly code?: Resolution;
    readonly type?: Resolution;
    readonly isDynamic?: boolean;
  }[];
}

/** Every import that can be reached from `files`, those of types included, as Deno resolves it. */
export async function findImports(files: readonly string[]): Promise<Import[]> {
  // `deno info` takes one module.
  using scratch = temporaryDirectory("graph");
  const root = `${scratch.path}/root.ts`;
  const lines = files.map((file) => `import ${JSON.stringify(pathToFileURL(file))};\n`);
  Deno.writeTextFileSync(root, lines.join(""));
  const info = await deno("read the imports", ["info", "--json", "--config=deno.json", root]);
  const modules: Module[] = JSON.parse(info).modules;
  return modules.filter((module) => locate(module.specifier) !== root).flatMap(importsOf);
}

function importsOf(module: Module): Import[] {
  return (module.dependencies ?? []).flatMap(({ specifier, code, type, isDynamic = false }) => {
    const resolution = code ?? type;
    if (resolution?.specifier === undefined) return [];
    const line = resolution.span.start.line + 1;
    const target = locate(resolution.specifier);
    return [{
      file: locate(module.specifier),
      line,
      specifier,
      target,
      isDynamic,
      isTypeOnly: !code,
    }];
  });
}

function locate(url: string): string {
  return url.startsWith("file:") ? fileURLToPath(url) : url;
}
