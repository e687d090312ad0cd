import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { buildExecutable, defaultOutput } from "../packing/executable.ts";
import { ScriptError } from "../support/error.ts";
import { writeFiles } from "../support/files.ts";
import { findGhcVersion } from "../support/haskell.ts";
import { runScript, temporaryDirectory } from "../support/script.ts";
import { generatedProject } from "./generated_project.ts";
import { layOut } from "./layout.ts";
import { describeMachine } from "./machine.ts";
import type { Sample } from "./measure.ts";
import { readOptions } from "./options.ts";
import { NO_EDITS, type Project } from "./project.ts";
import { realProject } from "./real_project.ts";
import { startRefusingServer } from "./refusing_server.ts";
import { type Result, showResults, summarise } from "./results.ts";
import { type Scenario, SCENARIOS } from "./scenarios.ts";
import { type Tool, type ToolName, TOOLS } from "./tools.ts";
import { Workspace } from "./workspace.ts";

/** Tools take turns, and a different one starts each round, so that drift falls on all alike. */
async function runScenario(
  scenario: Scenario,
  workspaces: readonly Workspace[],
  repeats: number,
): Promise<Result> {
  const samples = new Map<ToolName, Sample[]>();
  for (let round = 0; round < repeats * (scenario.repeatFactor ?? 1); round++) {
    const first = round % workspaces.length;
    const shown = [];
    for (const workspace of [...workspaces.slice(first), ...workspaces.slice(0, first)]) {
      const sample = await scenario.sample(workspace);
      if (sample === undefined) continue;
      const { name } = workspace.tool;
      samples.set(name, [...samples.get(name) ?? [], sample]);
      shown.push(`${name} ${sample.seconds.toFixed(3)} s`);
    }
    if (shown.length > 0) console.error(`${scenario.title}: ${shown.join(", ")}`);
  }
  return summarise(scenario, samples);
}

await runScript(async (signal) => {
  const options = readOptions();
  const { size, repeats } = options;
  const ghcVersion = await findGhcVersion();
  const project = options.from
    ? await realProject(options.from, options.flags, ghcVersion)
    : generatedProject(layOut(size), ghcVersion);
  if (options.generate) {
    if (existsSync(options.generate)) {
      throw new ScriptError(`Cannot generate the project: \`${options.generate}\` already exists`);
    }
    writeFiles(options.generate, project.files(NO_EDITS));
    return 0;
  }
  if (options.tools.includes("cairn") && !options.cairn) await buildExecutable(defaultOutput);

  using scratch = temporaryDirectory("bench");
  await using server = startRefusingServer();
  const executables = { cairn: options.cairn || defaultOutput, baseline: options.baseline };
  const tools: Tool[] = [];
  for (const name of options.tools) {
    const home = join(scratch.path, name, "home");
    tools.push(await TOOLS[name]({ home, ghcVersion, server: server.url, executables }));
  }
  const machine = { ...await describeMachine(tools), ghc: ghcVersion };
  const open = (tool: Tool, folder: string, project: Project) =>
    new Workspace(tool, project, join(scratch.path, tool.name, folder), signal);

  // What a tool does once on a machine, as Stack compiles its Setup program, is not a build's cost.
  console.error(`Warming up ${options.tools.join(", ")}`);
  const smallest = generatedProject(layOut({ ...size, packages: 1, modules: 1 }), ghcVersion);
  for (const tool of tools) await open(tool, "warm-up", smallest).build();

  const workspaces = tools.map((tool) => open(tool, "project", project));
  const results: Record<string, Result> = {};
  for (const name of options.scenarios) {
    results[name] = await runScenario(SCENARIOS[name], workspaces, repeats);
  }

  for (const request of new Set(server.requests)) {
    console.error(`warning: A tool asked for \`${request}\`, and was refused`);
  }

  const shape = options.from ? project.size : size;
  const facts = Object.entries({ ...shape, repeats, ...machine });
  console.log(`\n${showResults(Object.values(results), options.tools)}\n`);
  console.log(facts.map(([name, value]) => `${name}: ${value}`).join("\n"));
  if (options.json) {
    const report = JSON.stringify({ size: shape, repeats, machine, results }, null, 2);
    writeFiles(dirname(options.json), { [basename(options.json)]: `${report}\n` });
  }
  return 0;
});
