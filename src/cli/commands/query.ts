import { showVersion } from "../../haskell/cabal/version.ts";
import { CairnError } from "../../platform/error.ts";
import { dirname, separator } from "../../platform/files/path.ts";
import { didYouMean } from "../../platform/text/suggest.ts";
import { listNames } from "../../platform/text/wording.ts";
import { yamlScalar } from "../../platform/text/yaml_scalar.ts";
import { loadToolchain, wantedCompiler } from "../../project/compiler.ts";
import { loadPackageFiles } from "../../project/project.ts";
import { showCompiler } from "../../project/toolchain/naming.ts";
import type { CommandSession } from "../command_session.ts";
import { printLines } from "../print.ts";

/** A function is called only if its part is selected, so `locals` needs no compiler. */
type Fact = string | Map<string, Fact> | (() => Promise<Fact>);

export async function run(session: CommandSession): Promise<number> {
  const context = await session.context();
  const mapping = (facts: Record<string, Fact>) => new Map(Object.entries(facts));
  let fact: Fact = mapping({
    compiler: mapping({
      actual: async () => `ghc-${showVersion((await loadToolchain(context)).version)}`,
      wanted: async () => showCompiler(await wantedCompiler(context)),
    }),
    locals: async () =>
      new Map((await loadPackageFiles(context)).map(({ name, file, version }) => [
        name,
        mapping({ path: dirname(file) + separator, version: showVersion(version) }),
      ])),
  });
  for (const selector of session.line.operands) fact = select(await force(fact), selector);
  return await printLines(session, [...await asYaml(fact), ""]);
}

async function force(fact: Fact): Promise<string | Map<string, Fact>> {
  return typeof fact === "function" ? await force(await fact()) : fact;
}

function select(fact: string | Map<string, Fact>, selector: string): Fact {
  const keys = typeof fact === "string" ? [] : [...fact.keys()];
  if (typeof fact !== "string" && fact.has(selector)) return fact.get(selector)!;
  const choices = keys.length > 0 ? `Choose from ${listNames(keys)}.` : undefined;
  throw new CairnError(
    typeof fact === "string" ? "S-1711" : "S-4419",
    `Cannot answer the query: there is no \`${selector}\` at that level`,
    { hint: didYouMean(selector, keys) ?? choices },
  );
}

async function asYaml(unforced: Fact): Promise<string[]> {
  const fact = await force(unforced);
  if (typeof fact === "string") return [yamlScalar(fact)];
  const lines: string[] = [];
  for (const key of [...fact.keys()].sort()) {
    const value = await force(fact.get(key)!);
    const inner = await asYaml(value);
    if (typeof value === "string" || value.size === 0) {
      lines.push(`${yamlScalar(key)}: ${inner[0]}`);
    } else lines.push(`${yamlScalar(key)}:`, ...inner.map((line) => `  ${line}`));
  }
  return lines.length > 0 ? lines : ["{}"];
}
