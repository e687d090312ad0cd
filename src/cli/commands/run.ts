import type { Program } from "../../loop/round/options.ts";
import { runRound } from "../../loop/round/round.ts";
import { CairnError } from "../../platform/error.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { compareText } from "../../platform/text/order.ts";
import type { Context } from "../../project/context.ts";
import { loadProject } from "../../project/project.ts";
import { handOver, prepareProgram } from "../program.ts";
import { roundOptions, roundTerminal, watchOptions } from "../request.ts";
import type { Session } from "../session.ts";

interface Choice {
  readonly package: string;
  readonly name: string;
  readonly arguments: readonly string[];
}

export async function run(session: Session): Promise<number> {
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
function programOf(session: Session): Program {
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

async function choose(session: Session, context: Context): Promise<Choice> {
  // The build loads the project too, and gives its warnings then.
  const quiet = { ...context, emit: () => {} };
  const { packages } = await loadProject(quiet, roundOptions(session, []).request);
  const executables = packages.flatMap(({ description }) =>
    description.components.filter(({ kind }) => kind === "executable")
      .map(({ name, buildable }) => ({ package: description.name, name, buildable }))
  ).sort((left, right) =>
    compareText(left.package, right.package) || compareText(left.name, right.name)
  );

  // As in Stack, a first operand that names no executable is an argument for the first one.
  const { operands } = session.line;
  const named = executables.find(({ name }) => name === operands[0]);
  const chosen = named ?? executables.find(({ buildable }) => buildable);
  if (!chosen) {
    throw new CairnError("S-2483", "Cannot run: the project has no executable that can be built");
  }
  return { ...chosen, arguments: operands.slice(named ? 1 : 0) };
}
