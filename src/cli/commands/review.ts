/** `why`, `unused`, `outdated` and `audit`. */

import { loadAdvisories } from "../../commands/dependencies/review/advisories.ts";
import * as auditing from "../../commands/dependencies/review/audit.ts";
import * as newer from "../../commands/dependencies/review/outdated.ts";
import * as spare from "../../commands/dependencies/review/unused.ts";
import * as reasons from "../../commands/dependencies/review/why.ts";
import { type Available, availableWith } from "../../commands/inspect/available.ts";
import {
  globalsOf,
  globalsWithoutInstalling,
  projectGlobals,
} from "../../commands/inspect/globals.ts";
import { loadGraph, WHOLE_GRAPH } from "../../commands/inspect/graph.ts";
import { CairnError } from "../../platform/error.ts";
import { didYouMean } from "../../platform/text/suggest.ts";
import { loadToolchain } from "../../project/compiler.ts";
import { requirePackages } from "../../project/configuration.ts";
import type { Context } from "../../project/context.ts";
import { resolveTargets, type Targets } from "../../project/plan/targets.ts";
import { installedUnits } from "../../project/planning.ts";
import { Sources } from "../../project/sources/sources.ts";
import type { CommandSession } from "../command_session.ts";
import { printReport } from "../print_report.ts";
import { parseCabalFlag } from "../request.ts";

export async function why(session: CommandSession): Promise<number> {
  const [name, ...words] = session.line.operands;
  const context = await projectContext(session);
  const available = await availableWith(
    context,
    await projectGlobals(context, false),
    { flags: flagsOf(session) },
  );
  const targets = targetsOf(session, words, available);
  const graph = await loadGraph(available, targets, { ...WHOLE_GRAPH, allowsMissing: true });
  const report = reasons.why(name!, available, graph, context.configuration);
  return await printReport(session, report, reasons.showWhy(report, session.options.directory));
}

export async function unused(session: CommandSession): Promise<number> {
  const context = await projectContext(session);
  const toolchain = await loadToolchain(context);
  const units = await installedUnits(context, toolchain);
  const available = await availableWith(context, globalsOf(toolchain, units), {
    flags: flagsOf(session),
  });
  const targets = targetsOf(session, session.line.operands, available);
  const report = await spare.unused(new Sources(context), available, units, targets);
  await printReport(session, report, spare.showUnused(report, session.options.directory));
  return exitCode(session, [...report.dependencies, ...report.extraDeps]);
}

export async function outdated(session: CommandSession): Promise<number> {
  const context = await projectContext(session);
  const available = await availableWith(context, await globalsWithoutInstalling(context));
  const report = await newer.outdated(new Sources(context), available);
  await printReport(session, report, newer.showOutdated(report));
  return exitCode(session, [...report.snapshot.newer, ...report.extraDeps]);
}

export async function audit(session: CommandSession): Promise<number> {
  const context = await projectContext(session);
  const { configuration, emit } = context;
  const advisories = await loadAdvisories(
    new Sources(context),
    configuration.get("cairn.audit.advisories"),
  );
  const available = await availableWith(
    context,
    await projectGlobals(context, false),
    { flags: flagsOf(session) },
  );
  const graph = await loadGraph(
    available,
    targetsOf(session, session.line.operands, available),
    WHOLE_GRAPH,
  );
  const waivers = configuration.get("cairn.audit.waive");
  const report = auditing.audit(graph, available.globals.compiler, advisories, waivers);
  for (const id of report.unusedWaivers) {
    emit({ kind: "message", level: "warning", text: `The waiver \`${id}\` matches no finding` });
  }
  await printReport(session, report, auditing.showAudit(report));
  return report.findings.length > 0 ? 1 : 0;
}

async function projectContext(session: CommandSession): Promise<Context> {
  const context = await session.context();
  requirePackages(context.configuration);
  return context;
}

function flagsOf({ line }: CommandSession): ReturnType<typeof parseCabalFlag>[] {
  return line.values("flag").map(parseCabalFlag);
}

function targetsOf(
  { line, options }: CommandSession,
  words: readonly string[],
  { project }: Available,
): Targets {
  const targets = resolveTargets(words, project, {
    directory: options.directory,
    tests: line.isOn("test", true),
    benchmarks: line.isOn("bench", true),
  });
  const [stray] = targets.others;
  if (!stray) return targets;
  throw new CairnError("C-4701", `Cannot look at \`${stray.name}\`: it is not a project package`, {
    hint: didYouMean(stray.name, project.map(({ description }) => description.name)),
  });
}

function exitCode({ line }: CommandSession, listed: readonly unknown[]): number {
  return line.isOn("exit-code") && listed.length > 0 ? 1 : 0;
}
