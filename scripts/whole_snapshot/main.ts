import { join, resolve } from "node:path";
import { remove } from "../../src/platform/files/files.ts";
import { measure } from "../benchmark/measure.ts";
import { integer, selection } from "../benchmark/options.ts";
import { median } from "../benchmark/results.ts";
import { buildExecutable, defaultOutput } from "../packing/executable.ts";
import { ScriptError } from "../support/error.ts";
import { parseOptions, runScript, temporaryDirectory } from "../support/script.ts";
import { prepare, readPackageNames } from "./corpus.ts";
import { measureCache } from "./team_cache.ts";

const USAGE = `Usage: scripts/corpus --config FILE --snapshot URL [OPTION...]

Builds every package of a snapshot from a mirror, with each tool in an empty Stack root, and then
again with nothing to do. The times include fetching the index and the packages.

  --config FILE       A Stack root's config.yaml that points at the mirror
  --snapshot URL      The snapshot
  --tools LIST        Any of cairn,stack (default: both)
  --repeats N         Cold builds by each tool, in turns (default: 1)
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
    "tools": { type: "string" },
    "repeats": { type: "string", default: "1" },
    "ghc-options": { type: "string", default: "-O0" },
    "project": { type: "string", default: "" },
    "packages": { type: "string" },
    "cache": { type: "boolean" },
    "afterwards": { type: "string" },
    "cairn": { type: "string" },
  });
  const { config, snapshot } = values;
  const cairn = resolve(values.cairn ?? defaultOutput);
  if (!config || !snapshot) {
    throw new ScriptError("`--config` and `--snapshot` are needed", { hint: USAGE, exitCode: 2 });
  }
  const repeats = integer("repeats", values.repeats, 1);
  const programs = { cairn, stack: "stack" };
  const tools = selection("tools", values.tools, programs);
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
  const cold = new Map(tools.map((tool) => [tool, [] as number[]]));
  for (let round = 0; round < repeats; round++) {
    // A different tool starts each round, so that drift falls on both alike.
    for (const tool of round % 2 === 0 ? tools : tools.toReversed()) {
      const home = join(scratch.path, tool);
      remove(home);
      const build = prepare(corpus, programs[tool], home);
      const [first, second] = [await measure(build, signal), await measure(build, signal)];
      cold.get(tool)!.push(first.seconds);
      const memory = Math.round((first.peakBytes ?? NaN) / 1e6);
      console.log(
        `${tool}: ${corpus.packages.length} packages in ${first.seconds.toFixed(1)} s ` +
          `(${memory} MB), then ${second.seconds.toFixed(2)} s with nothing to do`,
      );
    }
  }
  const [ours, theirs] = [cold.get("cairn"), cold.get("stack")];
  if (ours && theirs) {
    console.log(`ratio of medians: ${(median(ours) / median(theirs)).toFixed(2)}`);
  }
  return 0;
});
