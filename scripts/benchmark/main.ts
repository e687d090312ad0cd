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
import { type Result, showForPage, showResults, summarise } from "./results.ts";
import { comparedWith, type Scenario, SCENARIOS } from "./scenarios.ts";
import { serviceProject } from "./service_project.ts";
import { type Tool, type ToolName, TOOLS } from "./tools.ts";
import { Workspace } from "./workspace.ts";

/** Tools take turns, and a different one starts each round, so that drift falls on all alike. */
async function takeSamples(
  scenario: Scenario,
  workspaces: readonly Workspace[],
  count: number,
): Promise<Map<ToolName, Sample[]>> {
  await using stack = new AsyncDisposableStack();
  const sources = workspaces.filter(({ tool }) => scenario.only?.includes(tool.name) ?? true)
    .map((workspace) => [workspace.tool.name, stack.use(scenario.samples(workspace))] as const);
  const samples = new Map<ToolName, Sample[]>();
  for (let round = 0; round < count; round++) {
    const first = round % sources.length;
    const shown = [];
    for (const [name, source] of [...sources.slice(first), ...sources.slice(0, first)]) {
      const { done, value: sample } = await source.next();
      if (done) continue;
      samples.set(name, [...samples.get(name) ?? [], sample]);
      const { seconds, compiled = [] } = sample;
      const isUnexpected = scenario.limit && compiled.length > 0;
      shown.push(`${name} ${seconds.toFixed(3)} s${isUnexpected ? ` (compiled ${compiled})` : ""}`);
    }
    if (shown.length > 0) console.error(`${scenario.title}: ${shown.join(", ")}`);
  }
  return samples;
}

await runScript(async (signal) => {
  const options = readOptions();
  const { size, linker } = options;
  const ghcVersion = await findGhcVersion();
  const project = options.from
    ? await realProject(options.from, options.flags, ghcVersion)
    : options.service
    ? serviceProject(ghcVersion)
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
    tools.push(await TOOLS[name]({ home, ghcVersion, server: server.url, linker, executables }));
  }
  const machine = { ...await describeMachine(tools), ghc: ghcVersion, linker };
  const open = (tool: Tool, folder: string, project: Project) =>
    new Workspace(tool, project, join(scratch.path, tool.name, folder), signal);

  // What a tool does once on a machine, as Stack compiles its Setup program, is not a build's cost.
  console.error(`Warming up ${options.tools.join(", ")}`);
  const smallest = generatedProject(layOut({ ...size, packages: 1, modules: 1 }), ghcVersion);
  for (const tool of tools) await open(tool, "warm-up", smallest).build();

  const workspaces = tools.map((tool) => open(tool, "project", project));
  const results: Record<string, Result> = {};
  for (const [name, count] of options.scenarios) {
    const taken = await takeSamples(SCENARIOS[name], workspaces, count);
    const other = comparedWith(SCENARIOS[name]);
    if (taken.size > 0) results[name] = summarise(SCENARIOS[name], taken, other && results[other]);
  }

  for (const request of new Set(server.requests)) {
    console.error(`warning: A tool asked for \`${request}\`, and was refused`);
  }

  const shape = options.from || options.service ? project.size : size;
  const samples = [...options.scenarios].map((each) => each.join(":")).join();
  const facts = Object.entries({ ...shape, samples, ...machine });
  console.log(`\n${showResults(Object.values(results), options.tools)}\n`);
  if (options.page) console.log(`${showForPage(Object.values(results))}\n`);
  console.log(facts.map(([name, value]) => `${name}: ${value}`).join("\n"));
  if (options.json) {
    const report = JSON.stringify({ size: shape, samples, machine, results }, null, 2);
    writeFiles(dirname(options.json), { [basename(options.json)]: `${report}\n` });
  }
  return 0;
});
