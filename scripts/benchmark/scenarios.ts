import type { Sample } from "./measure.ts";
import type { EditKind } from "./project.ts";
import { saveToError } from "./save_to_error.ts";
import type { ToolName } from "./tools.ts";
import type { Workspace } from "./workspace.ts";

/**
 * Something to time. It does its own timing, so it may as well follow a watch loop (see
 * support/session.ts) as run a command.
 */
export interface Scenario {
  readonly title: string;
  /** The most that Cairn's time may be, as a share of another tool's. */
  readonly targets: Partial<Record<ToolName, number>>;
  /** The most that it may be above another tool's, in seconds. */
  readonly margins?: Partial<Record<ToolName, number>>;
  /** Short commands are noisy, so they are repeated this many times as often. */
  readonly repeatFactor?: number;
  /** Takes one sample, or none if the tool has no such feature. */
  sample(workspace: Workspace): Promise<Sample | undefined>;
}

const NEAR_THE_FLOOR = 1.15;

export const SCENARIOS = {
  cold: {
    title: "Cold build",
    targets: { stack: 0.55, ghc: NEAR_THE_FLOOR },
    sample(workspace) {
      workspace.reset();
      return workspace.build();
    },
  },
  unchanged: {
    title: "Nothing changed",
    targets: { stack: 0.3, cabal: 1 },
    repeatFactor: 5,
    async sample(workspace) {
      await workspace.ensureBuilt();
      return workspace.build();
    },
  },
  main: {
    title: "Edit Main",
    targets: { stack: 0.6, ghc: NEAR_THE_FLOOR },
    repeatFactor: 3,
    sample: afterEdit("main"),
  },
  body: {
    title: "Edit a deep function body",
    targets: { stack: 0.2, ghc: NEAR_THE_FLOOR },
    repeatFactor: 3,
    sample: afterEdit("body"),
  },
  interface: {
    title: "Edit a deep interface",
    targets: { ghc: NEAR_THE_FLOOR },
    sample: afterEdit("interface"),
  },
  error: {
    title: "Save to type error",
    targets: { stack: 0.2 },
    margins: { ghc: 0.06 },
    sample: saveToError,
  },
  exec: {
    title: "exec -- true",
    targets: { stack: 0.75 },
    repeatFactor: 15,
    async sample(workspace) {
      if (!workspace.tool.exec) return undefined;
      await workspace.ensureBuilt();
      return workspace.time(workspace.tool.exec);
    },
  },
} satisfies Record<string, Scenario>;

function afterEdit(kind: EditKind): Scenario["sample"] {
  return async (workspace) => {
    await workspace.ensureBuilt();
    workspace.edit(kind);
    return workspace.build();
  };
}
