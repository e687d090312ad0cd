import { join } from "node:path";
import { readText, writeIfChanged } from "../../src/platform/files/files.ts";
import { ScriptError } from "../support/error.ts";
import { parseOptions, repository, runScript } from "../support/script.ts";
import { speedChart } from "./chart.ts";
import { compatibilityPage } from "./compatibility.ts";
import { configurationPage } from "./configuration.ts";
import { Evidence } from "./evidence.ts";
import { projectSchema, showSchema } from "./schema.ts";

const USAGE = `Usage: deno task docs [--check]

Writes the pages and the schema that are made from the tables of keys and commands, and the
chart that is drawn from docs/performance.md.

  --check  Write nothing, and fail if a file is out of date`;

await runScript(() => {
  const { values } = parseOptions(USAGE, { check: { type: "boolean" } });
  const files = Object.entries({
    "docs/configuration.md": configurationPage(),
    "docs/compatibility.md": compatibilityPage(new Evidence(join(repository, "tests"))),
    "docs/stack.schema.json": `${showSchema(projectSchema())}\n`,
    "docs/speed.svg": speedChart(readText(join(repository, "docs/performance.md")) ?? ""),
  });
  const stale = files.filter(([name, text]) => readText(join(repository, name)) !== text);
  if (values.check && stale.length > 0) {
    const names = stale.map(([name]) => `\`${name}\``).join(", ");
    throw new ScriptError(`Out of date: ${names}`, { hint: "Run `deno task docs`." });
  }
  for (const [name, text] of stale) {
    writeIfChanged(join(repository, name), text);
    console.log(`Wrote ${name}`);
  }
  return Promise.resolve(0);
});
