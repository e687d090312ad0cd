import { Inputs } from "../../platform/files/inputs.ts";
import type { Origin } from "../../project/config/configuration.ts";
import { describeKey, type Description, keysNamed } from "../../project/config/describe.ts";
import { readConfiguration } from "../../project/config/load.ts";
import { keyNames } from "../../project/config/table.ts";
import { showPath } from "../../report/format.ts";
import { write } from "../../report/write.ts";
import type { CommandSession } from "../command_session.ts";

/** It also shows a configuration that other commands refuse, since that is when it is needed. */
export async function run(session: CommandSession): Promise<number> {
  const { line, options } = session;
  const [name] = line.operands;
  const { emit } = await session.terminal();
  const configuration = await readConfiguration(options, new Inputs(), emit);
  const chosen = name === undefined
    ? keyNames.filter((key) => line.isOn("all") || configuration.origin(key))
    : keysNamed(name);
  const descriptions = chosen.toSorted().map((key) => describeKey(configuration, key));
  write(
    "stdout",
    line.isOn("json")
      ? `${JSON.stringify(descriptions, undefined, 2)}\n`
      : descriptions.map((each) => format(each, options.directory)).join(""),
  );
  return 0;
}

function format({ key, value, merged, layers, note }: Description, directory: string): string {
  const sources = layers.map((layer, index) => {
    const where = showOrigin(layer.origin, directory);
    if (merged && layers.length > 1) return `joins ${showValue(layer.value)} from ${where}`;
    return index === 0 ? `from ${where}` : `overrides ${showValue(layer.value)} from ${where}`;
  });
  const details = [...sources.length > 0 ? sources : ["by default"], ...note ? [note] : []];
  return `${key}: ${showValue(value)}\n${details.map((text) => `  # ${text}\n`).join("")}`;
}

function showValue(value: unknown): string {
  return typeof value === "string" && /^[\w./][\w./:@*-]*$/.test(value)
    ? value
    : JSON.stringify(value);
}

function showOrigin(origin: Origin, directory: string): string {
  if ("flag" in origin) return origin.flag;
  if ("variable" in origin) return `$${origin.variable}`;
  return `${showPath(origin.file, directory)}:${origin.line}`;
}
