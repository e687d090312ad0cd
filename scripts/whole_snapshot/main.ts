import { join } from "node:path";
import { CairnError } from "../../src/system/error.ts";
import { measure } from "../benchmark/measure.ts";
import { buildExecutable, defaultOutput } from "../packing/executable.ts";
import { parseOptions, runScript, temporaryDirectory } from "../support/script.ts";
import { prepare, readPackageNames } from "./corpus.ts";
import { measureCache } from "./team_cache.ts";

const USAGE = `Usage: scripts/corpus --config FILE --snapshot URL [OPTION...]

Builds every package of a snapshot from a mirror, with each tool in an empty Stack root, and then
again with nothing to do. The times include fetching the index and the packages.

  --config FILE       A Stack root's config.yaml that points at the mirror
  --snapshot URL      The snapshot
  --tools LIST        Any of cairn,stack (default: both)
  --ghc-options TEXT  For "$everything" (default: -O0)
  --project TEXT      More lines for stack.yaml, such as flags
  --packages LIST     Only these, and what they need
  --cache             Instead, fill a cache in nginx, remove that root, and build in a second one
  --afterwards TEXT   With --cache, a shell command to run in the second project; it has $CAIRN
  --cairn FILE        Time this executable (default: build dist/cairn and time that)`;

await runScript(async (signal) => {
  const { values } = parseOptions(USAGE, {
    "config": { type: "string" },
    "snapshot": { type: "string" },
    "tools": { type: "string", default: "cairn,stack" },
    "ghc-options": { type: "string", default: "-O0" },
    "project": { type: "string", default: "" },
    "packages": { type: "string" },
    "cache": { type: "boolean" },
    "afterwards": { type: "string" },
    "cairn": { type: "string" },
  });
  const { config, snapshot, cairn = defaultOutput } = values;
  if (!config || !snapshot) {
    throw new CairnError("`--config` and `--snapshot` are needed", { hint: USAGE, exitCode: 2 });
  }
  const tools = values.tools.split(",");
  if (tools.includes("cairn") && !values.cairn) await buildExecutable(defaultOutput);

  const options = JSON.stringify({ $everything: values["ghc-options"] });
  const corpus = {
    configuration: Deno.readTextFileSync(config),
    project: `resolver: ${snapshot}\npackages: []\nghc-options: ${options}\n${values.project}\n`,
    packages: values.packages?.split(",") ?? await readPackageNames(snapshot),
  };
  using scratch = temporaryDirectory("corpus");
  if (values.cache) {
    const { afterwards } = values;
    return await measureCache(corpus, cairn, { scratch: scratch.path, afterwards, signal });
  }
  const cold = new Map<string, number>();
  for (const tool of tools) {
    const build = prepare(corpus, tool === "cairn" ? cairn : tool, join(scratch.path, tool));
    const [first, second] = [await measure(build, signal), await measure(build, signal)];
    cold.set(tool, first.seconds);
    const memory = Math.round((first.peakBytes ?? NaN) / 1e6);
    console.log(
      `${tool}: ${corpus.packages.length} packages in ${
        first.seconds.toFixed(1)
      } s (${memory} MB), ` +
        `then ${second.seconds.toFixed(2)} s with nothing to do`,
    );
  }
  if (cold.size === 2) {
    console.log(`ratio: ${(cold.get("cairn")! / cold.get("stack")!).toFixed(2)}`);
  }
  return 0;
});
