import type { Program } from "../../loop/round/options.ts";
import { runRound } from "../../loop/round/round.ts";
import { CairnError } from "../../platform/error.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { compareText } from "../../platform/text/order.ts";
import { listNames } from "../../platform/text/wording.ts";
import type { Context } from "../../project/context.ts";
import { spellings } from "../../project/plan/targets.ts";
import { loadProject } from "../../project/project.ts";
import type { CommandSession } from "../command_session.ts";
import { handOver, prepareProgram } from "../program.ts";
import { roundOptions, roundTerminal, watchOptions } from "../request.ts";

interface Choice {
  readonly package: string;
  readonly name: string;
  readonly arguments: readonly string[];
}

export async function run(session: CommandSession): Promise<number> {
  const { signal } = session.signals;
  const program = programOf(session);
  const options = { ...roundOptions(session, []), program };
  const watching = watchOptions(session.line, options);
  const terminal = await roundTerminal(session);
  if (watching) {
    return await (await import("../../loop/watch/loop.ts")).watch(watching, terminal, signal);
  }

  const { exitCode, build } = await runRound(options, new Inputs(), terminal, signal);
  if (exitCode !== 0 || !build) return exitCode;
  const invocation = await program.invocation(await session.context(() => {}), build);
  if (!options.json) return await handOver(session, invocation);
  const { runShown } = await import("../../loop/round/output.ts");
  return await runShown(invocation, { terminal, signal, stdin: "inherit", json: true });
}

/** The choice stands once it is made: a loop does not turn to another program on its own. */
function programOf(session: CommandSession): Program {
  let chosen: Choice | undefined;
  return {
    async target(context) {
      chosen ??= await choose(session, context);
      return `${chosen.package}:exe:${chosen.name}`;
    },
    invocation(context, { executables }) {
      const { package: owner, name, arguments: words } = chosen!;
      const built = executables.find((each) => each.package === owner && each.name === name);
      if (built) return prepareProgram(session, context, built.path, words);
      throw new CairnError("C-1212", `Cannot run \`${name}\`: the build has left it out`, {
        hint: "Take it out of `--skip`, or of `skip-components` under `build`.",
      });
    },
  };
}

async function choose(session: CommandSession, context: Context): Promise<Choice> {
  // The build loads the project too, and gives its warnings then.
  const quiet = { ...context, emit: () => {} };
  const { packages } = await loadProject(quiet, roundOptions(session, []).request);
  const components = packages.flatMap(({ description: owner }) =>
    owner.components.map((component) => ({
      ...component,
      package: owner.name,
      spellings: spellings(owner, component),
    }))
  ).sort((left, right) =>
    compareText(left.package, right.package) || compareText(left.name, right.name)
  );
  const executables = components.filter(({ kind }) => kind === "executable");

  const { operands, trailing } = session.line;
  const [word = "", ...rest] = operands;
  const named = executables.find(({ name }) => name === word);
  if (named) return { ...named, arguments: rest };
  const matches = executables.filter(({ spellings }) => spellings.includes(word));
  if (matches.length === 1) return { ...matches[0]!, arguments: rest };

  const [, owner] = /^([^:]*):\d*\p{L}/u.exec(word) ?? [];
  const isTarget = operands.length > trailing.length &&
    (owner === "" || word.includes(":exe:") || components.some((each) => each.package === owner));
  if (isTarget || matches.length > 1) {
    const cause = matches.length > 1 ? "several executables" : "no executable of the project";
    const names = (matches.length > 1 ? matches : executables).map((each) => each.spellings[0]!);
    throw new CairnError("S-2483", `Cannot run \`${word}\`: it names ${cause}`, {
      hint: [
        names.length > 0 && `Choose from ${listNames(names)}.`,
        matches.length === 0 && "If it is an argument for the program, put `--` before it.",
      ].filter(Boolean).join(" "),
    });
  }

  // As in Stack, any other first operand is an argument for the first executable.
  const first = executables.find(({ buildable }) => buildable);
  if (first) return { ...first, arguments: operands };
  throw new CairnError("S-2483", "Cannot run: the project has no executable that can be built");
}
