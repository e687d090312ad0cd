import { Changes } from "../../commands/dependencies/changes.ts";
import { editProjectFile, lockFileOf } from "../../commands/dependencies/project_file.ts";
import { planUpgrade, targetSnapshot } from "../../commands/dependencies/review/upgrade.ts";
import { showUpgrade } from "../../commands/dependencies/review/upgrade_report.ts";
import { availableWith } from "../../commands/inspect/available.ts";
import { globalsWithoutInstalling } from "../../commands/inspect/globals.ts";
import { CairnError } from "../../platform/error.ts";
import { parseSnapshot } from "../../project/config/source_shapes.ts";
import { requirePackages } from "../../project/configuration.ts";
import { loadOffers } from "../../project/dependencies.ts";
import { snapshotOnCommandLine } from "../../project/sources/snapshot.ts";
import { Sources } from "../../project/sources/sources.ts";
import type { CommandSession } from "../command_session.ts";
import { printReport } from "../print_report.ts";

export async function run(session: CommandSession): Promise<number> {
  const { line, options } = session;
  const context = await session.context();
  const { configuration, emit } = context;
  const sources = new Sources(context);
  requirePackages(configuration);
  if (snapshotOnCommandLine(sources)) {
    throw new CairnError(
      "C-4721",
      "Cannot upgrade: `--snapshot` hides the project's own snapshot",
      { hint: "Name the new one without a flag, as in `cairn upgrade-snapshot lts`." },
    );
  }
  const target = await targetSnapshot(sources, parseSnapshot(line.operands[0] ?? "", options));
  const current = await availableWith(context, await globalsWithoutInstalling(context), {
    writesLockFile: false,
  });
  const { report, edit } = await planUpgrade(context, current, target);
  const changes = new Changes();
  await editProjectFile(changes, configuration, edit);

  const lines = showUpgrade(report, options.directory);
  if (line.isOn("dry-run")) {
    const diff = await changes.diff(options.directory);
    return await printReport(
      session,
      { ...report, diff },
      diff ? [...lines, "", diff.slice(0, -1)] : lines,
    );
  }
  await printReport(session, report, lines);
  const updateLockFile = async () => {
    const edited = await session.context(() => {});
    await loadOffers(new Sources({ ...edited, emit }), current.project);
  };
  const isChanged = changes.files.length > 0;
  if (isChanged) await changes.apply({ run: updateLockFile, writes: [lockFileOf(configuration)] });
  const text = isChanged
    ? `The project now uses \`${report.snapshot.to}\`.`
    : "Nothing had to change.";
  emit({ kind: "message", level: "info", text });
  const remedies = [
    report.brokenBounds.length > 0 &&
    "Widen the bounds that break, or put versions that fit in `extra-deps`.",
    report.brokenFlags.length > 0 && "Take the flags that break out of `flags`.",
    report.missing.length > 0 && "`cairn add --missing` looks for the packages that are missing.",
  ].filter(Boolean);
  if (remedies.length > 0) {
    emit({
      kind: "message",
      level: "warning",
      text: "Some needs are not met",
      hint: remedies.join(" "),
    });
  }
  return 0;
}
