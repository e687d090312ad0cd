/** Commands that start a project. */

import { works } from "../../project/config/support.ts";
import { type Command, entry } from "../command.ts";
import { type Flag, flag } from "../flag.ts";

const initFlags: readonly Flag[] = [
  flag("--force", "Overwrite files that exist.", works),
  flag("--omit-packages", "Leave out the packages that do not fit the snapshot.", works),
  flag("--ignore-subdirs", "Do not look for packages in subfolders.", works),
  flag("--[no-]cabal-project", "Carry over a `cabal.project`, as is the default.", works),
];

const scaffolding = () => import("../commands/new.ts");

export const projectCommands: readonly Command[] = [
  {
    name: "new",
    summary: "Create a project from a template, and write its `stack.yaml`.",
    support: works,
    operands: "NAME [TEMPLATE] [DIR...]",
    flags: [
      flag("--bare", "Put the files in this folder, not in a new one.", works),
      flag("--[no-]init", "Write a `stack.yaml`, as is the default.", works),
      flag("-p, --param KEY:VALUE", "A value for the template. May be repeated.", works),
      ...initFlags,
    ],
    examples: [
      ["new hello", "Create a library, a program and a test suite in `hello`."],
      ["new shop ./web -p category:Web", "Use the template in `web.hsfiles`."],
    ],
    load: entry(scaffolding, "create"),
  },
  {
    name: "init",
    summary: "Write a `stack.yaml` for the packages in and below this folder, or those given.",
    support: works,
    operands: "[DIR...]",
    flags: initFlags,
    examples: [
      ["init", "Use the newest snapshot that has all dependencies."],
      ["init --snapshot lts-22 --force", "Start again, with the newest LTS 22."],
    ],
    load: entry(scaffolding, "init"),
  },
  {
    name: "templates",
    summary: "Say how to find and write templates.",
    support: works,
    examples: [["templates", "Print the ways to name a template, and its format."]],
    load: entry(() => import("../commands/guidance.ts"), "templates"),
  },
];
