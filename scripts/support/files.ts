import { dirname, join } from "node:path";

/** Text by relative path. */
export type Files = Record<string, string>;

/** Text that starts with `#!` becomes executable. */
export function writeFiles(directory: string, files: Files): void {
  for (const [name, text] of Object.entries(files)) {
    const path = join(directory, name);
    Deno.mkdirSync(dirname(path), { recursive: true });
    Deno.writeTextFileSync(path, text, text.startsWith("#!") ? { mode: 0o755 } : {});
  }
}
