/** Commands for the package index. */

import { notYet } from "../../config/support.ts";
import type { Command } from "../command.ts";

export const sourceCommands: readonly Command[] = [
  { name: "update", summary: "Bring the package index up to date.", support: notYet },
  { name: "unpack", summary: "Download a package's source into a folder.", support: notYet },
  {
    name: "list",
    summary: "Print the versions of packages in the index or a snapshot.",
    support: notYet,
  },
];
