import { ScriptError } from "../support/error.ts";
import type { Sample } from "./measure.ts";
import { ownShares } from "./own_share.ts";
import type { EditKind } from "./project.ts";
import { fromTeamCache, newWorktrees, switchBranches } from "./reuse.ts";
import { saveToError } from "./save_to_error.ts";
import { serverReplies, tenfoldTestResults, testResults } from "./save_to_result.ts";
import type { ToolName } from "./tools.ts";
import type { Workspace } from "./workspace.ts";

/**
 * Something to time. It does its own timing, so it may as well follow a watch loop (see
 * support/session.ts) as run a command.
 */
export interface Scenario {
  readonly title: string;
  /** The tools that take part, if not all do. */
  readonly only?: readonly ToolName[];
  /** The most that Cairn's time may be, as a share of another tool's. */
  readonly targets?: Partial<Record<ToolName, number>>;
  /** The most that it may be above another tool's, in seconds. */
  readonly margins?: Partial<Record<ToolName, number>>;
  /** The most that it may be, in seconds or as a share of its own time in another scenario. */
  readonly limit?: { readonly seconds: number } | {
    readonly share: number;
    readonly of: "cold" | "test";
  };
  /** Short commands are noisy, so they are repeated this many times as often. */
  readonly repeatFactor?: number;
  /** Gives as many samples as are asked for, or none if the tool has no such feature. */
  samples(workspace: Workspace): AsyncGenerator<Sample>;
}

/** What filling the store may cost a build that has nothing to reuse. */
const NEAR_THE_BASELINE = 1.05;

const REUSING = { only: ["cairn"], limit: { share: 0.1, of: "cold" } } as const;
const WATCHED = { only: ["cairn", "baseline"], limit: { seconds: 0.05 }, repeatFactor: 3 } as const;

export const SCENARIOS = {
  cold: {
    title: "Cold build",
    targets: { stack: 0.55, ghc: 1, baseline: NEAR_THE_BASELINE },
    samples: repeat((workspace) => {
      workspace.reset();
      return compile(workspace, workspace.project.size.modules + 1);
    }),
  },
  unchanged: {
    title: "Nothing changed",
    targets: { stack: 0.3, cabal: 1 },
    repeatFactor: 5,
    samples: repeat(async (workspace) => {
      await workspace.ensureBuilt();
      return workspace.build();
    }),
  },
  main: {
    title: "Edit Main",
    targets: { stack: 0.5, ghc: 0.7, baseline: NEAR_THE_BASELINE },
    repeatFactor: 3,
    samples: afterEdit("main"),
  },
  body: {
    title: "Edit a deep function body",
    targets: { stack: 0.2, ghc: 0.7, baseline: NEAR_THE_BASELINE },
    repeatFactor: 3,
    samples: afterEdit("body"),
  },
  interface: {
    title: "Edit a deep interface",
    targets: { ghc: 1, baseline: NEAR_THE_BASELINE },
    samples: afterEdit("interface"),
  },
  error: {
    title: "Save to type error",
    targets: { stack: 0.2 },
    margins: { ghc: 0.06 },
    samples: repeat(saveToError),
  },
  test: {
    title: "Save to test result",
    targets: { ghc: 2 },
    repeatFactor: 3,
    samples: testResults,
  },
  server: {
    title: "Save to server's reply",
    targets: { ghc: 2 },
    repeatFactor: 3,
    samples: serverReplies,
  },
  tenfold: {
    title: "Save to test result, ten times the size",
    only: ["cairn"],
    limit: { share: 2, of: "test" },
    repeatFactor: 3,
    samples: tenfoldTestResults,
  },
  exec: {
    title: "exec -- true",
    targets: { stack: 0.75 },
    repeatFactor: 15,
    samples: repeat(async (workspace) => {
      if (!workspace.tool.exec) return undefined;
      await workspace.ensureBuilt();
      return workspace.time(workspace.tool.exec);
    }),
  },
  branch: { ...REUSING, title: "Back to a built branch", samples: switchBranches },
  worktree: { ...REUSING, title: "New worktree", samples: newWorktrees },
  team: { ...REUSING, title: "New Stack root, warm team cache", samples: fromTeamCache },
  "watch-main": {
    ...WATCHED,
    title: "Own share of a watched Main",
    samples: (workspace) => ownShares(workspace, "main"),
  },
  "watch-body": {
    ...WATCHED,
    title: "Own share of a watched deep body",
    samples: (workspace) => ownShares(workspace, "body"),
  },
} satisfies Record<string, Scenario>;

export type ScenarioName = keyof typeof SCENARIOS;

/** The scenario by whose time this one is judged. */
export function comparedWith({ limit }: Scenario): ScenarioName | undefined {
  return limit && "of" in limit ? limit.of : undefined;
}

function repeat(take: (workspace: Workspace) => Promise<Sample | undefined>): Scenario["samples"] {
  return async function* (workspace) {
    for (let sample; (sample = await take(workspace));) yield sample;
  };
}

function afterEdit(kind: EditKind): Scenario["samples"] {
  return repeat(async (workspace) => {
    await workspace.ensureBuilt();
    workspace.edit(kind);
    return compile(workspace, 1);
  });
}

/** Times a build that is meant to compile, so that the store must not have answered it. */
async function compile(workspace: Workspace, least: number): Promise<Sample> {
  const sample = await workspace.build();
  const compiled = sample.facts?.["modules compiled"] ?? least;
  if (compiled >= least) return sample;
  const cause = `it compiled ${compiled} modules, where at least ${least} are new`;
  throw new ScriptError(`Cannot time ${workspace.tool.name}: ${cause}`);
}
