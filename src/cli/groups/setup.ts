/** Commands that look after the configuration, the compiler and Cairn itself. */

import { noEffect, refused, standIn, works } from "../../project/config/support.ts";
import { type Command, entry } from "../command.ts";
import { flag } from "../flag.ts";

const noGhcjs = refused("GHCJS is not supported");

const UPGRADE_FLAGS = ("--binary-only; --source-only; --binary-platform PLATFORM; " +
  "--force-download; --[no-]only-local-bin; --binary-version VERSION; --github-org ORG; " +
  "--github-repo REPO; --git; --git-repo URL; --git-branch BRANCH").split("; ");

export const setupCommands: readonly Command[] = [
  {
    name: "setup",
    summary: "Install the project's GHC, or the version given, and check that it works.",
    support: standIn,
    operands: "[VERSION]",
    flags: [
      flag("--[no-]reinstall", "Install it even if it is there.", standIn),
      flag("--ghc-bindist URL", "Install this archive. Needs a `--ghc-variant`.", standIn),
      flag("--ghcjs-boot-options OPTIONS", "Options for `ghcjs-boot`.", noGhcjs),
      flag("--[no-]ghcjs-boot-clean", "Have `ghcjs-boot` start afresh.", noGhcjs),
    ],
    examples: [["setup 9.6.6", "Install GHC 9.6.6, whatever the project asks for."]],
    load: () => import("../commands/setup.ts"),
  },
  {
    name: "config",
    summary: "Show and change the configuration.",
    support: works,
    examples: [["config show", "Print every setting that is set somewhere."]],
    subcommands: [
      {
        name: "show",
        summary: "Print the settings in force, where each is set, and what it overrides.",
        support: works,
        operands: "[KEY]",
        flags: [
          flag("--all", "Also print the keys that have their default.", works),
          flag("--json", "Print JSON.", works),
        ],
        examples: [["config show ghc-options", "Find out where an option comes from."]],
        load: () => import("../commands/config_show.ts"),
      },
      {
        name: "set",
        summary: "Change one setting in its file, keeping comments and layout.",
        support: works,
        operands: "KEY [SUBKEY] VALUE",
        flags: [
          flag("--global", "Change the user's `config.yaml`.", works),
          flag("--project", "Change the project file, as is the default for most keys.", works),
        ],
        examples: [
          ["config set system-ghc --global true", "Use the machine's GHC for all projects."],
          ["config set flags.app.fast true", "Turn on a Cabal flag of `app`."],
        ],
        load: () => import("../commands/config_set.ts"),
      },
      {
        name: "env",
        summary: "Print a script that gives a shell the project's environment.",
        support: works,
        flags: [
          flag("--[no-]locals", "Include the project's own packages, as is the default.", works),
          flag("--[no-]ghc-package-path", "Set `GHC_PACKAGE_PATH`, as is the default.", works),
          flag("--[no-]stack-exe", "Set `STACK_EXE`, as is the default.", works),
          flag("--[no-]locale-utf8", "Have GHC write UTF-8 in any locale.", works),
          flag("--[no-]keep-ghc-rts", "Leave `GHCRTS` as it is, as is the default.", works),
        ],
        examples: [["config env", "Print the script, for a shell's `eval`."]],
        load: () => import("../commands/config_env.ts"),
      },
      {
        name: "compiler-tools",
        aliases: ["compiler-tools-bin"],
        summary: "Create the folder for the compiler's own tools.",
        support: works,
        examples: [["config compiler-tools", "Make room for a tool that you copy there."]],
        load: () => import("../commands/config_tools.ts"),
      },
      {
        name: "build-files",
        summary: "Write Cabal files from `package.yaml`, and the lock file.",
        support: works,
        examples: [["config build-files", "Bring them up to date without building."]],
        load: () => import("../commands/config_build_files.ts"),
      },
    ],
  },
  {
    name: "docker",
    summary: "Look after the project's container.",
    support: standIn,
    examples: [["docker pull", "Fetch the newest image."]],
    subcommands: [
      {
        name: "pull",
        summary: "Fetch the newest image.",
        support: standIn,
        examples: [["docker pull", "Update the image that the project names."]],
        load: entry(() => import("../commands/docker.ts"), "pull"),
      },
      {
        name: "reset",
        summary: "Remove what the project's containers have built, and their home folder.",
        support: standIn,
        flags: [flag("--keep-home", "Keep the home folder.", standIn)],
        examples: [["docker reset --keep-home", "Remove the outputs of every image."]],
        load: entry(() => import("../commands/docker.ts"), "reset"),
      },
    ],
  },
  {
    name: "upgrade",
    summary: "Say how to get a newer Cairn.",
    support: works,
    flags: UPGRADE_FLAGS.map((synopsis) =>
      flag(synopsis, "For Stack's own upgrade.", noEffect("`upgrade` fetches nothing"))
    ),
    examples: [["upgrade", "Print the steps, and change nothing."]],
    load: entry(() => import("../commands/guidance.ts"), "upgrade"),
  },
  {
    name: "uninstall",
    summary: "Say how to remove Cairn and its files.",
    support: works,
    examples: [["uninstall", "Print where the files are, and remove nothing."]],
    load: entry(() => import("../commands/guidance.ts"), "uninstall"),
  },
];
