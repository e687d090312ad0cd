/** Commands that publish packages. */

import { standIn, works } from "../../project/config/support.ts";
import type { Command } from "../command.ts";
import { type Flag, flag } from "../flag.ts";

const packingFlags: readonly Flag[] = [
  flag(
    "--pvp-bounds MODE",
    "Add `lower`, `upper` or `both` bounds to dependencies; with `-revision`, as a revision.",
    works,
    "pvp-bounds",
  ),
  flag("--ignore-check", "Do not look for what Hackage would refuse.", works),
  flag("--[no-]test-tarball", "Build the packed files, and run their tests.", works),
  flag("--tar-dir DIR", "Put a copy of the archive there.", works),
];

export const publishingCommands: readonly Command[] = [
  {
    name: "sdist",
    summary: "Pack the source of the project's packages, or of those in the folders given.",
    support: works,
    operands: "[DIR...]",
    flags: packingFlags,
    examples: [
      ["sdist --tar-dir out", "Put an archive of each package in `out`."],
      ["sdist . --test-tarball", "Find out whether the archive lacks a file."],
    ],
    load: () => import("../commands/sdist.ts"),
  },
  {
    name: "upload",
    summary: "Send packages, given as folders or archives, or their documentation, to Hackage.",
    support: standIn,
    operands: "ITEM...",
    flags: [
      flag("--candidate", "Upload a candidate, which can be looked at and replaced.", standIn),
      flag("-d, --documentation", "Upload what `--haddock-for-hackage` has made.", standIn),
      flag("--[no-]save-hackage-creds", "Offer to keep a password.", standIn, "save-hackage-creds"),
      ...packingFlags,
    ],
    examples: [
      ["upload . --candidate", "Try the package in this folder out on Hackage."],
      ["upload . --pvp-bounds both", "Publish it, with bounds on every dependency."],
    ],
    load: () => import("../commands/upload.ts"),
  },
];
