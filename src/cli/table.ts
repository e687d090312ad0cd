/** The table of commands, which drives parsing and help. The root's flags are the global ones. */

import { works } from "../project/config/support.ts";
import type { Command } from "./command.ts";
import { addingCommands } from "./groups/adding.ts";
import { buildingCommands } from "./groups/building.ts";
import { completionFlags } from "./groups/completion.ts";
import { globalFlags } from "./groups/global.ts";
import { inspectingCommands } from "./groups/inspecting.ts";
import { listingCommands } from "./groups/listing.ts";
import { projectCommands } from "./groups/projects.ts";
import { publishingCommands } from "./groups/publishing.ts";
import { reviewingCommands } from "./groups/reviewing.ts";
import { runningCommands } from "./groups/running.ts";
import { setupCommands } from "./groups/setup.ts";
import { sourceCommands } from "./groups/sources.ts";

export const cairn: Command = {
  name: "cairn",
  summary: "Build, test and watch Haskell projects that are written for Stack.",
  support: works,
  flags: [...globalFlags, ...completionFlags],
  subcommands: [
    ...buildingCommands,
    ...runningCommands,
    ...inspectingCommands,
    ...listingCommands,
    ...projectCommands,
    ...sourceCommands,
    ...addingCommands,
    ...reviewingCommands,
    ...setupCommands,
    ...publishingCommands,
  ],
  examples: [
    ["build", "Build the project in this folder."],
    ["test --fast --file-watch", "Run the tests after every save."],
    ["build --help", "Show the flags of `build`."],
  ],
};
