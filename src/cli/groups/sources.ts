/** Commands for the package index. */

import { standIn, works } from "../../project/config/support.ts";
import type { Command } from "../command.ts";
import { flag } from "../flag.ts";

export const sourceCommands: readonly Command[] = [
  {
    name: "update",
    summary: "Bring the package index up to date.",
    support: standIn,
    examples: [["update", "Fetch what was published since the last time."]],
    load: () => import("../commands/update.ts"),
  },
  {
    name: "unpack",
    summary: "Download a package's source into a folder.",
    support: standIn,
    operands: "PACKAGE...",
    flags: [
      flag("--to DIR", "The folder in which each package gets its own.", works),
      flag("--candidate", "Take Hackage's candidate for each version.", standIn),
    ],
    examples: [
      ["unpack text", "The newest version."],
      ["unpack text-2.1@rev:0", "That version, with its first Cabal file."],
      ["unpack text --snapshot lts-22.44", "The version in that snapshot."],
    ],
    load: () => import("../commands/unpack.ts"),
  },
  {
    name: "list",
    summary: "Print the versions of packages in the index or a snapshot.",
    support: standIn,
    operands: "[PACKAGE...]",
    examples: [
      ["list text aeson", "Their newest versions."],
      ["list --snapshot lts-22.44", "Every package of that snapshot."],
    ],
    load: () => import("../commands/list.ts"),
  },
];
