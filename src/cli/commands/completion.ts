import { CairnError } from "../../platform/error.ts";
import { write } from "../../report/write.ts";
import { type Command, subcommandNamed } from "../command.ts";
import { CommandSession } from "../command_session.ts";
import { candidatesFor, type Packages } from "../completion/candidates.ts";
import { completionScript, SHELLS } from "../completion/scripts.ts";

export async function run({ line }: CommandSession, root: Command): Promise<void> {
  for (const shell of SHELLS) {
    const program = line.value(`${shell}-completion-script`);
    if (program === undefined) continue;
    write("stdout", completionScript(shell, program));
    return;
  }
  const index = line.value("bash-completion-index") ?? "";
  if (!/^[1-9]\d*$/.test(index)) {
    throw new CairnError(
      "C-1202",
      "Cannot complete: `--bash-completion-index` must be a number from 1",
    );
  }
  const given = line.values("bash-completion-word");
  const pieces = Array.from(
    { length: Math.min(Number(index), given.length) },
    (_, at) => given[at + 1] ?? "",
  );
  // Only Bash asks for plain words.
  const isBash = !line.isOn("bash-completion-enriched");
  const words = isBash ? rejoin(pieces, root) : pieces;
  const typed = words.pop() ?? "";
  // A broken project or an unreadable folder is no reason to write over the user's prompt.
  const found = await candidatesFor(root, words, typed, packages).catch(() => []);
  const last = pieces.at(-1) ?? "";
  const kept = isBash ? typed.length - (/^[:=]$/.test(last) ? 0 : last.length) : 0;
  const lines = found.map(({ word, summary }) =>
    `${word.slice(kept)}${summary && !isBash ? `\t${summary}` : ""}\n`
  );
  write("stdout", lines.join(""));
}

const packages: Packages = async (line) => {
  const { loadPackageFiles } = await import("../../project/project.ts");
  return await new CommandSession(line).context(() => {}).then(loadPackageFiles).catch(() => []);
};

/** Bash splits words at `:` and `=`, and replaces only what follows the last of them. */
function rejoin(pieces: readonly string[], root: Command): string[] {
  const words: string[] = [];
  pieces.forEach((piece, at) => {
    const previous = pieces[at - 1];
    const startsTarget = piece === ":" && (previous?.startsWith("-") ||
      (words.length === 1 && subcommandNamed(root, previous!)));
    const continues = /^[:=]$/.test(previous ?? "") || (/^[:=]$/.test(piece) && !startsTarget);
    words.push(continues ? (words.pop() ?? "") + piece : piece);
  });
  return words;
}
