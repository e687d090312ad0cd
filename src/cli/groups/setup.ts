/** Commands that look after the configuration, the compiler and Cairn itself. */

import { notYet } from "../../config/support.ts";
import type { Command } from "../command.ts";

export const setupCommands: readonly Command[] = [
  { name: "setup", summary: "Install the project's GHC.", support: notYet },
  {
    name: "config",
    summary: "Show and change the configuration.",
    support: notYet,
    subcommands: [
      { name: "show", summary: "Print the settings in force, and their origins.", support: notYet },
      { name: "set", summary: "Change a setting in its file.", support: notYet },
      { name: "env", summary: "Print the project's environment for a shell.", support: notYet },
      { name: "build-files", summary: "Write Cabal files from `package.yaml`.", support: notYet },
    ],
  },
  {
    name: "docker",
    summary: "Look after the project's container.",
    support: notYet,
    subcommands: [
      { name: "pull", summary: "Fetch the newest image.", support: notYet },
      { name: "reset", summary: "Remove the container's home folder.", support: notYet },
    ],
  },
  { name: "upgrade", summary: "Say how to get a newer Cairn.", support: notYet },
  { name: "uninstall", summary: "Say how to remove Cairn and its files.", support: notYet },
];
