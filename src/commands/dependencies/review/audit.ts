/** Holds a project's packages and its compiler against security advisories. Pure. */

import { showVersion, type Version } from "../../../haskell/cabal/version.ts";
import { compareText } from "../../../platform/text/order.ts";
import { countOf } from "../../../platform/text/wording.ts";
import type { Graph, Node } from "../../inspect/graph.ts";
import { paragraphs, section } from "./layout.ts";
import { type Advisory, type Affected, affects, firstFixed } from "./osv.ts";
import { type Link, shortestPaths, showChain } from "./usage.ts";

export interface AuditReport {
  readonly compiler: string;
  readonly packagesChecked: number;
  readonly advisoriesChecked: number;
  readonly findings: readonly Finding[];
  readonly waived: readonly Finding[];
  /** Waivers that match no finding. */
  readonly unusedWaivers: readonly string[];
}

interface Finding
  extends
    Pick<Advisory, "id" | "aliases" | "summary">,
    Pick<Affected, "ecosystem" | "severity" | "url"> {
  readonly package: string;
  readonly version: string;
  readonly source: Node["role"];
  /** The first later version without the fault, if there is one. */
  readonly fixed: string | null;
  /** Empty for the compiler, and for a project package that no other needs. */
  readonly path: readonly Link[];
}

export function audit(
  graph: Graph,
  compiler: Version,
  advisories: readonly Advisory[],
  waivers: readonly string[],
): AuditReport {
  const current = advisories.filter(({ isWithdrawn }) => !isWithdrawn);
  const all = current.flatMap((advisory) => findingsOf(advisory, graph, compiler))
    .sort((left, right) =>
      compareText(left.id, right.id) || compareText(left.package, right.package)
    );
  const covers = (waiver: string, { id, aliases }: Finding) =>
    [id, ...aliases].some((name) => name.toLowerCase() === waiver.toLowerCase());
  const isWaived = (finding: Finding) => waivers.some((waiver) => covers(waiver, finding));
  return {
    compiler: `ghc-${showVersion(compiler)}`,
    packagesChecked: graph.size,
    advisoriesChecked: current.length,
    findings: all.filter((finding) => !isWaived(finding)),
    waived: all.filter(isWaived),
    unusedWaivers: waivers.filter((waiver) => !all.some((finding) => covers(waiver, finding))),
  };
}

export function showAudit(report: AuditReport): string[] {
  const { compiler, packagesChecked, advisoriesChecked, findings, waived } = report;
  const advisories = `${advisoriesChecked} ${advisoriesChecked === 1 ? "advisory" : "advisories"}`;
  const outcome = findings.length > 0 ? countOf(findings.length, "finding") : "no findings";
  return paragraphs(
    ...findings.map(showFinding),
    section("Waived:", waived.map((it) => [it.id, `${it.package} ${it.version}`, it.summary])),
    [`Checked ${
      countOf(packagesChecked, "package")
    } and ${compiler} against ${advisories}: ${outcome}.`],
  );
}

function findingsOf(advisory: Advisory, graph: Graph, compiler: Version): Finding[] {
  const { id, aliases, summary, affected } = advisory;
  const byPackage = Map.groupBy(affected, ({ ecosystem, name }) => `${ecosystem} ${name}`);
  return [...byPackage.values()].flatMap((entries) => {
    const { ecosystem, name } = entries[0]!;
    const used = ecosystem === "GHC"
      ? { version: compiler, role: "compiler" as const }
      : graph.get(name);
    const entry = used && entries.find((entry) => affects(entry, used.version));
    if (!entry) return [];
    return {
      id,
      aliases,
      summary,
      ecosystem,
      package: name,
      version: showVersion(used.version),
      source: used.role,
      fixed: firstFixed(entries, used.version) ?? null,
      path: ecosystem === "GHC" ? [] : shortestPaths(graph, name, 1).paths[0] ?? [],
      severity: entry.severity,
      url: entry.url,
    };
  });
}

function showFinding(finding: Finding): string[] {
  const { id, aliases, summary, ecosystem, package: name, version, source, fixed, path } = finding;
  const note = ecosystem === "GHC"
    ? ", part of the compiler"
    : source === "compiler"
    ? ", which comes with GHC"
    : "";
  const rows = [
    ["Package:", `${name} ${version}${note}`],
    ["Fixed in:", fixed ?? "no release yet"],
    ["Path:", path.length > 0 ? showChain(path) : undefined],
    ["Also:", aliases.join(", ")],
    ["Severity:", finding.severity],
    ["Details:", finding.url],
  ];
  return section(summary ? `${id}: ${summary}` : id, rows.filter(([, value]) => value));
}
