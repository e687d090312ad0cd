/** The self-extracting executable: launcher.bash, then an archive of Deno, then one of the bundle. */

import { dirname, join } from "node:path";
import { sha256OfFile } from "../../src/platform/hash.ts";
import { capture } from "../../src/platform/process/tool.ts";
import { repository, temporaryDirectory } from "../support/script.ts";
import { bundle } from "./bundle.ts";

/** The script is padded to this size, so that it can say where the archives start. */
const HEADER_SIZE = 8192;

/** Packs the program `entry` with `runtime`, an archive that holds `deno`. */
export async function pack(entry: string, runtime: string, output: string): Promise<void> {
  using scratch = temporaryDirectory("pack");
  const [directory, program] = [join(scratch.path, "program"), join(scratch.path, "program.tgz")];
  await bundle(entry, directory);
  await archive(directory, program);
  const header = launcher({
    HEADER_SIZE,
    RUNTIME_NAME: `deno-${sha256OfFile(runtime).slice(0, 16)}`,
    RUNTIME_SIZE: Deno.statSync(runtime).size,
    PROGRAM_NAME: `cairn-${sha256OfFile(program).slice(0, 16)}`,
    PROGRAM_SIZE: Deno.statSync(program).size,
    PROGRAM_FILES: [...Deno.readDirSync(directory)].length,
  });
  const content = new Blob([header, Deno.readFileSync(runtime), Deno.readFileSync(program)]);
  await replace(output, (path) => Deno.writeFile(path, content.stream(), { mode: 0o755 }));
}

/** An archive of the running Deno. Compressing takes seconds, so it is kept for the next build. */
export async function archiveDeno(): Promise<string> {
  const path = join(repository, ".tools", `deno-${sha256OfFile(Deno.execPath()).slice(0, 16)}.tgz`);
  if (await Deno.stat(path).catch(() => false)) return path;
  using scratch = temporaryDirectory("runtime");
  Deno.copyFileSync(Deno.execPath(), join(scratch.path, "deno"));
  await replace(path, (partial) => archive(scratch.path, partial));
  return path;
}

/** The same files always give the same bytes, so an unchanged build is not unpacked again. */
export async function archive(directory: string, output: string): Promise<void> {
  const fixed = ["--sort=name", "--mtime=@0", "--owner=0", "--group=0", "--mode=u+rw,go="];
  await capture(`archive \`${directory}\``, {
    program: "tar",
    arguments: ["-czf", output, ...fixed, "-C", directory, "."],
  });
}

function launcher(values: Record<string, string | number>): string {
  const template = Deno.readTextFileSync(new URL("launcher.bash", import.meta.url));
  const script = template.replace(/@([A-Z_]+)@/g, (_, name) => String(values[name]));
  return script + "\n".repeat(HEADER_SIZE - new TextEncoder().encode(script).length);
}

async function replace(path: string, write: (partial: string) => Promise<void>): Promise<void> {
  Deno.mkdirSync(dirname(path), { recursive: true });
  const partial = `${path}.${Deno.pid}.partial`;
  await write(partial);
  Deno.renameSync(partial, path);
}
