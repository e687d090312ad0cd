/** Commands that report on a project's dependencies, and the one that moves it to another snapshot. */

import { standIn, works } from "../../project/config/support.ts";
import { keys } from "../../project/config/table.ts";
import { type Command, entry } from "../command.ts";
import { type Flag, flag } from "../flag.ts";
import { cabalFlag } from "./building.ts";

const reports = () => import("../commands/review.ts");

const json = flag("--json", "Print the report as JSON.", works);
const exitCode = flag("--exit-code", "Exit with 1 if the report lists anything.", works);
const scope: readonly Flag[] = [
  flag("--[no-]test", "Include test suites, as is the default.", works),
  flag("--[no-]bench", "Include benchmarks, as is the default.", works),
  cabalFlag,
];

function keyFlag(synopsis: string, name: "cairn.audit.advisories" | "cairn.audit.waive"): Flag {
  return flag(synopsis, keys[name].summary, keys[name].support, name);
}

export const reviewingCommands: readonly Command[] = [
  {
    name: "why",
    summary: "Show what brings in a package, and where its version comes from.",
    support: works,
    operands: "PACKAGE [TARGET...]",
    flags: [json, ...scope],
    examples: [["why text", "Show the shortest paths to `text`, with their bounds."]],
    load: entry(reports, "why"),
  },
  {
    name: "unused",
    summary: "List dependencies that no module imports, and `extra-deps` that can go.",
    support: works,
    operands: "[TARGET...]",
    flags: [json, exitCode, ...scope],
    examples: [["unused --exit-code", "Fail if there are any."]],
    load: entry(reports, "unused"),
  },
  {
    name: "outdated",
    summary: "Show newer snapshots, and newer releases of the `extra-deps`.",
    support: standIn,
    flags: [json, exitCode],
    examples: [["outdated", "Update the package index, and compare."]],
    load: entry(reports, "outdated"),
  },
  {
    name: "upgrade-snapshot",
    summary: "Show what another snapshot changes for the project, and move to it.",
    support: works,
    operands: "[SNAPSHOT]",
    flags: [json, flag("--dry-run", "Print the report and a diff, and change nothing.", works)],
    examples: [
      ["upgrade-snapshot --dry-run", "See what the newest LTS, or nightly, would change."],
      ["upgrade-snapshot lts-22", "Move to the newest LTS 22."],
    ],
    load: () => import("../commands/upgrade_snapshot.ts"),
  },
  {
    name: "audit",
    summary: "Check the project's packages and compiler against Haskell's security advisories.",
    support: standIn,
    operands: "[TARGET...]",
    flags: [
      json,
      keyFlag("--advisories LOCATION", "cairn.audit.advisories"),
      keyFlag("--waive ID", "cairn.audit.waive"),
      ...scope,
    ],
    examples: [
      ["audit", "Download the advisories, and exit with 1 if one applies."],
      ["audit --advisories osv --waive HSEC-2023-0007", "Read a folder, and let one pass."],
    ],
    load: entry(reports, "audit"),
  },
];
