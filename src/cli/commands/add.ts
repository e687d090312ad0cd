import { proposeAdding } from "../../commands/dependencies/edit/add.ts";
import { proposeMissing } from "../../commands/dependencies/edit/add_missing.ts";
import { openDraft } from "../../commands/dependencies/edit/draft.ts";
import { carryOut, type Proposal } from "../../commands/dependencies/edit/proposal.ts";
import { proposeRemoving } from "../../commands/dependencies/edit/remove.ts";
import { parseWanted } from "../../commands/dependencies/edit/wanted.ts";
import { CairnError } from "../../platform/error.ts";
import { listNames } from "../../platform/text/wording.ts";
import { showPath } from "../../report/format.ts";
import type { CommandLine } from "../command_line.ts";
import type { CommandSession } from "../command_session.ts";
import { printLines } from "../print.ts";

export async function add(session: CommandSession): Promise<number> {
  const { line, options: { directory } } = session;
  checkFlags(line);
  const wanted = parseWanted(line.operands);
  const url = line.value("git");
  if (url !== undefined && wanted.some(({ version }) => version)) {
    throw misuse("a repository takes no `@VERSION`", "Choose a tag or a commit with `--commit`.");
  }
  const draft = await openDraft(await session.context());
  if (line.isOn("missing")) return finish(session, await proposeMissing(draft));
  const repository = url === undefined
    ? undefined
    : { url, reference: line.value("commit"), subdirectories: line.values("subdir") };
  const request = { wanted, directory, repository, targets: line.values("to") };
  return finish(session, await proposeAdding(draft, { ...request, shadows: line.isOn("shadow") }));
}

export async function remove(session: CommandSession): Promise<number> {
  const { line, options: { directory } } = session;
  const request = { names: line.operands, directory, targets: line.values("from") };
  return finish(session, await proposeRemoving(await openDraft(await session.context()), request));
}

function checkFlags(line: CommandLine): void {
  const given = (...names: string[]) => names.find((name) => line.value(name) !== undefined);
  const stray = given("git") ? undefined : given("commit", "subdir");
  if (stray) throw misuse(`\`--${stray}\` goes with \`--git\``);
  if (line.isOn("missing")) {
    const other = given("to", "git", "shadow");
    if (other) throw misuse(`\`--missing\` does not go with \`--${other}\``);
    if (line.operands.length > 0) throw misuse("`--missing` takes no package");
  } else if (line.operands.length === 0 && !given("git")) {
    throw misuse("no package is named", "Name one, or pass `--missing` or `--git URL`.");
  }
}

function misuse(cause: string, hint?: string): CairnError {
  return new CairnError("C-4640", `Cannot add: ${cause}`, { hint });
}

async function finish(session: CommandSession, proposal: Proposal): Promise<number> {
  const { line, options: { directory } } = session;
  const { changes, dependencies, extraDeps, draft: { sources: { emit } } } = proposal;
  const [dryRun, json] = [line.isOn("dry-run"), line.isOn("json")];
  const diff = dryRun || json ? await changes.diff(directory) : "";
  if (!dryRun) await carryOut(proposal, async () => ({ ...await session.context(() => {}), emit }));
  if (json) {
    const report = { dryRun, dependencies, extraDeps, files: changes.files, diff };
    return printLines(session, [JSON.stringify(report)]);
  }
  const code = await printLines(session, diff ? [diff.replace(/\n$/, "")] : []);
  for (const text of summarize(proposal, dryRun, directory)) {
    emit({ kind: "message", level: "info", text });
  }
  return code;
}

function summarize(proposal: Proposal, isDryRun: boolean, directory: string): string[] {
  const { changes: { files }, dependencies, extraDeps } = proposal;
  if (files.length === 0) return ["Nothing to change."];
  const say = (change: "added" | "removed", what: readonly string[], where: readonly string[]) =>
    change === "added"
      ? `${isDryRun ? "Would add" : "Added"} ${listNames(what)} to ${listNames(where)}.`
      : `${isDryRun ? "Would remove" : "Removed"} ${listNames(what)} from ${listNames(where)}.`;
  const names = listNames(files.map((file) => showPath(file, directory)));
  return [
    ...dependencies.map((each) => say(each.change, [each.package], each.components)),
    ...[...Map.groupBy(extraDeps, ({ change }) => change)].map(([change, own]) =>
      say(change, own.map((each) => `${each.package}-${each.version}`), ["extra-deps"])
    ),
    `${isDryRun ? "Would edit" : "Edited"} ${names}.`,
  ];
}
