import { resolve } from "node:path";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { ScriptError } from "../support/error.ts";
import { parseOptions } from "../support/script.ts";
import { comparedWith, type Scenario, type ScenarioName, SCENARIOS } from "./scenarios.ts";
import { type Linker, LINKERS, type ToolName, TOOLS } from "./tools.ts";

const USAGE = `Usage: scripts/bench [OPTION...]

Times each tool on its own copy of a project, in turns. \`ghc\` is one \`ghc --make\` over all
modules, or after a save one GHCi with \`:reload\` and \`:main\`. Every build is checked by running its
program. Targets are set for the generated project at its default size; a missed one is shown, and
is not an error. The tools can reach only this script's own servers: one that refuses everything,
and the cache of \`team\`.

  --tools LIST      Any of ${Object.keys(TOOLS)} (default: all that are at hand)
  --scenarios LIST  Any of these (default: all). NAME:N takes exactly N samples of one
                    ${Object.keys(SCENARIOS)}
  --repeats N       Samples of each; several times as many of the short ones (default: 3)
  --packages N      (default: 9)
  --modules N       Library modules in all (default: 200)
  --seed N          (default: 1)
  --linker NAME     What every tool links with: ${Object.keys(LINKERS)} (default: the first at hand)
  --service         Time a web shop with splices, over the aeson, warp and hspec in GHC's database
  --from DIR        Generate nothing, and use the packages in DIR's folders. They must be libraries
                    of plain Haskell that need only each other and what comes with GHC
  --flags LIST      With --from, Cabal flags to turn on, each as PACKAGE:FLAG
  --cairn FILE      Time this executable (default: build dist/cairn and time that)
  --baseline FILE   Also time this other build of Cairn, as the tool \`baseline\`
  --json FILE       Also write the results, with every sample, as JSON
  --page            Also print the table as docs/performance.md has it
  --generate DIR    Only write the generated project into DIR`;

export function readOptions() {
  const { values } = parseOptions(USAGE, {
    tools: { type: "string" },
    scenarios: { type: "string" },
    repeats: { type: "string", default: "3" },
    packages: { type: "string", default: "9" },
    modules: { type: "string", default: "200" },
    seed: { type: "string", default: "1" },
    linker: { type: "string" },
    service: { type: "boolean" },
    from: { type: "string" },
    flags: { type: "string" },
    cairn: { type: "string" },
    baseline: { type: "string" },
    json: { type: "string" },
    page: { type: "boolean" },
    generate: { type: "string" },
  });
  if (values.from && values.generate) throw refusal("from", values.from, "Leave out `--generate`.");
  if (values.from && values.service) throw refusal("from", values.from, "Leave out `--service`.");
  const packages = integer("packages", values.packages, 1);
  const modules = integer("modules", values.modules, packages);
  return {
    tools: chooseTools(values.tools, Boolean(values.baseline)),
    scenarios: chooseScenarios(values.scenarios, integer("repeats", values.repeats, 1)),
    size: { packages, modules, seed: integer("seed", values.seed, 0) },
    linker: chooseLinker(values.linker),
    service: values.service,
    from: values.from && resolve(values.from),
    flags: values.flags?.split(",") ?? [],
    cairn: values.cairn && resolve(values.cairn),
    baseline: values.baseline ? resolve(values.baseline) : "",
    json: values.json,
    page: values.page,
    generate: values.generate,
  };
}

/** Each with its number of samples. One that is judged against another brings that along. */
export function chooseScenarios(
  text: string | undefined,
  repeats: number,
): Map<ScenarioName, number> {
  const counts = new Map(text?.split(",").map((each) => each.split(/:(.*)/) as [string, string]));
  const asked = selection("scenarios", text && [...counts.keys()].join(), SCENARIOS);
  const scenarios: Record<ScenarioName, Scenario> = SCENARIOS;
  const others = asked.flatMap((name) => comparedWith(scenarios[name]) ?? []);
  const names = selection("scenarios", [...asked, ...others].join(), SCENARIOS);
  return new Map(names.map((name) => {
    const [count, { repeatFactor = 1 }] = [counts.get(name), scenarios[name]];
    return [name, count === undefined ? repeats * repeatFactor : integer("scenarios", count, 1)];
  }));
}

function chooseLinker(text: string | undefined): Linker {
  const linker = selection("linker", text, LINKERS).find((name) =>
    new Inputs().which(LINKERS[name])
  );
  if (linker) return linker;
  throw refusal("linker", text ?? "ghc", "It is not on the PATH.");
}

function chooseTools(text: string | undefined, hasBaseline: boolean): ToolName[] {
  const chosen = selection("tools", text, TOOLS);
  if (hasBaseline) return selection("tools", `${chosen},baseline`, TOOLS);
  if (text !== undefined && chosen.includes("baseline")) {
    throw refusal("tools", "baseline", "Name its executable with `--baseline`.");
  }
  return chosen.filter((name) => name !== "baseline");
}

export function integer(option: string, text: string, least: number): number {
  if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
  throw refusal(option, text, `Give a whole number of at least ${least}.`);
}

/** The chosen keys of `table`, in its order. */
export function selection<Key extends string>(
  option: string,
  text: string | undefined,
  table: Record<Key, unknown>,
): Key[] {
  const [keys, chosen] = [Object.keys(table) as Key[], text?.split(",")];
  const unknown = chosen?.find((name) => !Object.hasOwn(table, name));
  if (unknown !== undefined) throw refusal(option, unknown, `Choose from ${keys.join(", ")}.`);
  return keys.filter((key) => chosen?.includes(key) ?? true);
}

function refusal(option: string, value: string, hint: string): ScriptError {
  return new ScriptError(`Cannot use \`${value}\` for \`--${option}\``, { hint, exitCode: 2 });
}
