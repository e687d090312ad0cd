/** Commands that publish packages. */

import { notYet } from "../../config/support.ts";
import type { Command } from "../command.ts";

export const publishingCommands: readonly Command[] = [
  { name: "sdist", summary: "Pack a package's source for Hackage.", support: notYet },
  { name: "upload", summary: "Send a package or its documentation to Hackage.", support: notYet },
];
