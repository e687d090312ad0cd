/** Commands that edit a project's dependencies. */

import { standIn, works } from "../../project/config/support.ts";
import { type Command, entry } from "../command.ts";
import { flag } from "../flag.ts";

const load = () => import("../commands/add.ts");

const outputFlags = [
  flag("--dry-run", "Print the edits as a diff, and change no file.", works),
  flag("--json", "Print what changes as JSON.", works),
];

export const addingCommands: readonly Command[] = [
  {
    name: "add",
    summary: "Add dependencies to a package, with the extra-deps that they need.",
    support: standIn,
    operands: "[PACKAGE[@VERSION]...]",
    flags: [
      flag("--to TARGET", "The package or component that gets them. May be repeated.", works),
      flag("--missing", "Add the extra-deps that the project's plan lacks.", standIn),
      flag("--shadow", "Let other versions take the place of the snapshot's.", standIn),
      flag("--git URL", "Take the packages from a repository, at a fixed commit.", works),
      flag("--commit REFERENCE", "The repository's branch, tag or commit.", works),
      flag("--subdir DIR", "The package's folder in the repository. May be repeated.", works),
      ...outputFlags,
    ],
    examples: [
      ["add aeson", "The snapshot's version, or else the newest that fits."],
      ["add hspec --to app:test:spec", "For one component."],
      ["add acme-missiles@0.3", "That version."],
      ["add --missing", "Mend a plan that lacks packages."],
    ],
    load: entry(load, "add"),
  },
  {
    name: "remove",
    summary: "Remove dependencies, and the extra-deps that only they needed.",
    support: works,
    operands: "PACKAGE...",
    flags: [
      flag("--from, --to TARGET", "The package or component that loses them.", works),
      ...outputFlags,
    ],
    examples: [
      ["remove aeson", "From every component of this folder's package."],
      ["remove hspec --from app:test:spec", "From one component."],
    ],
    load: entry(load, "remove"),
  },
];
