import { join } from "node:path";
import { parse } from "yaml";
import type { Invocation } from "../../src/platform/process/process.ts";
import { ScriptError } from "../support/error.ts";
import { writeFiles } from "../support/files.ts";
import { stackVariables } from "../support/haskell.ts";

/** The packages of one snapshot, and how to reach the mirror that has them. */
export interface Corpus {
  /** The text of a Stack root's `config.yaml`. */
  readonly configuration: string;
  /** The text of a `stack.yaml` with no packages of its own. */
  readonly project: string;
  readonly packages: readonly string[];
}

export async function readPackageNames(snapshot: string): Promise<string[]> {
  const response = await fetch(snapshot);
  if (!response.ok) {
    throw new ScriptError(`Cannot fetch \`${snapshot}\`: status ${response.status}`);
  }
  const { packages }: { packages: (string | { hackage: string })[] } = parse(await response.text());
  return packages.map((entry) =>
    (typeof entry === "string" ? entry : entry.hackage).replace(/-[\d.]+(@.*)?$/, "")
  );
}

/** Makes an empty Stack root and a project in `home`. Gives the command that builds the corpus. */
export function prepare(corpus: Corpus, program: string, home: string): Invocation {
  writeFiles(home, {
    "root/config.yaml": corpus.configuration,
    "project/stack.yaml": corpus.project,
  });
  return {
    program,
    arguments: ["build", "--keep-going", ...corpus.packages],
    directory: join(home, "project"),
    variables: stackVariables(join(home, "root")),
  };
}
