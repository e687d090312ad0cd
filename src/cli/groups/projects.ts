/** Commands that start a project. */

import { notYet } from "../../config/support.ts";
import type { Command } from "../command.ts";

export const projectCommands: readonly Command[] = [
  { name: "new", summary: "Create a project from a template.", support: notYet },
  { name: "init", summary: "Write a `stack.yaml` for existing packages.", support: notYet },
  { name: "templates", summary: "Say how to find and write templates.", support: notYet },
];
