import { resolve } from "node:path";
import { ScriptError } from "../support/error.ts";
import { parseOptions, runScript } from "../support/script.ts";
import { buildExecutable, defaultOutput } from "./executable.ts";

const USAGE = `Usage: scripts/build [--compile | --pack] [--output FILE]

Writes Cairn as one executable file: with \`deno compile\` if its runtime is at hand (in DENORT_BIN
or Deno's cache), and otherwise packed with the installed Deno.

  --compile      Use \`deno compile\`, and let it download its runtime
  --pack         Write the self-extracting file (Linux only)
  --output FILE  Where to write it (default: dist/cairn)`;

await runScript(async () => {
  const { values } = parseOptions(USAGE, {
    compile: { type: "boolean" },
    pack: { type: "boolean" },
    output: { type: "string", default: defaultOutput },
  });
  if (values.compile && values.pack) {
    throw new ScriptError("Cannot use both `--compile` and `--pack`", { exitCode: 2 });
  }
  const output = resolve(values.output);
  await buildExecutable(output, values.compile ? "compile" : values.pack ? "pack" : undefined);
  console.error(`Wrote ${output} (${(Deno.statSync(output).size / 1e6).toFixed(1)} MB)`);
  return 0;
});
