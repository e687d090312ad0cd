import { combineCoverage } from "../../driver/coverage/combine.ts";
import type { CommandSession } from "../command_session.ts";

export async function run(session: CommandSession): Promise<number> {
  const { line, options } = session;
  await combineCoverage(await session.context(), {
    words: line.operands,
    directory: options.directory,
    all: line.isOn("all"),
    destination: line.value("destdir"),
    open: line.isOn("open"),
  });
  return 0;
}
