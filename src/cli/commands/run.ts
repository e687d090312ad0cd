import { runRound } from "../../hooks/round.ts";
import { requirePackages } from "../../project/configuration.ts";
import { loadProject } from "../../project/project.ts";
import { CairnError } from "../../system/error.ts";
import { Inputs } from "../../system/inputs.ts";
import { runProgram } from "../program.ts";
import { roundOptions } from "../request.ts";
import type { Session } from "../session.ts";

export async function run(session: Session): Promise<number> {
  // The build loads the project too, and gives its warnings then.
  const context = await session.context(() => {});
  requirePackages(context.configuration);
  const { packages } = await loadProject(context, roundOptions(session, []).request);
  const executables = packages.flatMap(({ description }) =>
    description.components.filter(({ kind }) => kind === "executable")
      .map(({ name, buildable }) => ({ package: description.name, name, buildable }))
  ).sort((left, right) => compare(left.package, right.package) || compare(left.name, right.name));

  // As in Stack, a first operand that names no executable is an argument for the first one.
  const { operands } = session.line;
  const named = executables.find(({ name }) => name === operands[0]);
  const chosen = named ?? executables.find(({ buildable }) => buildable);
  if (!chosen) throw new CairnError("Cannot run: the project has no executable that can be built");

  const options = roundOptions(session, [`${chosen.package}:exe:${chosen.name}`]);
  const { exitCode, build } = await runRound(
    options,
    new Inputs(),
    await session.terminal(),
    context.signal,
  );
  if (exitCode !== 0 || !build) return exitCode;
  const { path } = build.executables.find((built) =>
    built.package === chosen.package && built.name === chosen.name
  )!;
  return await runProgram(session, context, path, operands.slice(named ? 1 : 0));
}

function compare(left: string, right: string): number {
  return Number(left > right) - Number(left < right);
}
