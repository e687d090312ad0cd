import { loadToolchain } from "../../project/compiler.ts";
import { environmentOf } from "../../project/environment.ts";
import { write } from "../../report/write.ts";
import type { CommandSession } from "../command_session.ts";

/** Prints a script for `eval` that changes only what differs from the present environment. */
export async function run(session: CommandSession): Promise<number> {
  const { line } = session;
  const context = await session.context();
  const locals = line.isOn("locals", true);
  const variables = { ...environmentOf(context, await loadToolchain(context), locals).variables };
  if (!line.isOn("ghc-package-path", true)) variables.GHC_PACKAGE_PATH = undefined;
  if (!line.isOn("stack-exe", true)) delete variables.STACK_EXE;
  if (line.isOn("locale-utf8")) variables.GHC_CHARENC = "UTF-8";
  if (!line.isOn("keep-ghc-rts", true)) variables.GHCRTS = undefined;
  const lines = Object.keys(variables).sort().flatMap((name) => {
    const value = variables[name];
    if (value === Deno.env.get(name)) return [];
    if (value === undefined) return `unset ${name};\n`;
    return `${name}='${value.replaceAll("'", `'"'"'`)}'; export ${name};\n`;
  });
  write("stdout", lines.join(""));
  return 0;
}
