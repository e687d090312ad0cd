/**
 * Keeps a command from working in the wrong place. It is asked whenever a configuration has been
 * loaded, so a project without Docker or Nix pays nothing, and one with them cannot slip past.
 */

import {
  isolationSettings,
  isolationToEnter,
  unusedNixNotice,
} from "../commands/container/isolation.ts";
import type { Inputs } from "../platform/files/inputs.ts";
import { currentIsolation, type IsolationKind } from "../platform/process/isolation.ts";
import type { Configuration } from "../project/config/configuration.ts";
import type { BuildEvent } from "../report/events.ts";
import type { CommandLine } from "./command_line.ts";

/** These use no compiler, or must see the host's own files. Any other command goes inside. */
const ON_HOST = new Set([
  ...["config set", "config show", "docker pull", "docker reset", "ide packages", "ide targets"],
  ...["ls snapshots", "ls stack-colors", "ls tools", "init", "list", "new", "purge", "status"],
  ...["templates", "uninstall", "unpack", "update", "upgrade"],
]);

/** The stderr of the others is a program's own, or is read by one. */
const NOTIFYING = new Set(["build", "test", "bench", "haddock", "install", "setup"]);

/** Thrown through a command, which is then run again somewhere else. */
export class Reexec extends Error {
  /** Without a `destination`, the settings have changed under a command that is under way. */
  constructor(
    readonly destination?: {
      readonly kind: IsolationKind;
      readonly configuration: Configuration;
      readonly directory: string;
      /** The configuration's, which are otherwise left to the Cairn inside. */
      readonly warnings: readonly BuildEvent[];
    },
  ) {
    super("The command belongs elsewhere");
  }
}

export class IsolationCheck {
  readonly #name: string;
  readonly #staysOnHost: boolean;
  #settings?: string;

  /** `commands` lead from the root to the one that is run. */
  constructor(commands: readonly { name: string }[], line: CommandLine) {
    this.#name = commands.slice(1, 3).map(({ name }) => name).join(" ");
    // A full clean removes the container's home.
    this.#staysOnHost = ON_HOST.has(this.#name) || (this.#name === "clean" && line.isOn("full"));
  }

  /** What the command has to enter before it begins. */
  destination(configuration: Configuration, inputs: Inputs): IsolationKind | undefined {
    if (this.#staysOnHost) return undefined;
    const kind = isolationToEnter(configuration);
    this.#settings ??= isolationSettings(configuration, inputs);
    return kind;
  }

  /** Whether a round may run here, with a configuration that has been read again. */
  stillHolds(configuration: Configuration, inputs: Inputs): boolean {
    if (!currentIsolation()) return !isolationToEnter(configuration);
    const settings = isolationSettings(configuration, inputs);
    return settings === (this.#settings ??= settings);
  }

  notice(configuration: Configuration): BuildEvent | undefined {
    return NOTIFYING.has(this.#name) ? unusedNixNotice(configuration) : undefined;
  }
}
