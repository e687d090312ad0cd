/** The commands typed at a watch loop. The loop owns stdin: nothing that it starts can read it. */

import { readLines } from "../../platform/process/tool.ts";
import type { Testing } from "../../project/context.ts";

interface Controls {
  /** Starts a round with these tests, which stay chosen. */
  choose(tests: Pick<Testing, "match" | "onlyFailed">): void;
  build(): void;
  quit(): void;
  watched(): readonly string[];
  print(line: string): void;
}

const HELP = {
  help: "display this help.",
  quit: "exit.",
  build: "force a rebuild.",
  watched: "display watched files.",
  "match PATTERN": "run only the tests whose names have PATTERN.",
  failed: "run only the tests that have failed.",
  all: "run all tests again.",
};

/** Obeys lines from stdin until it closes, which does not end the loop, or until disposed of. */
export function listenToKeyboard(controls: Controls): Disposable {
  const reader = Deno.stdin.readable.getReader();
  // A stdin that is closed or cannot be read is one on which nothing more will be typed.
  readLines(reader, (line) => obey(line.trim(), controls)).catch(() => {});
  return { [Symbol.dispose]: () => void reader.cancel().catch(() => {}) };
}

function obey(command: string, { build, choose, quit, watched, print }: Controls): void {
  // The rest of the line is the pattern, with or without the quotes that a shell would want.
  const match = /^match\s+(['"]?)(.+)\1$/.exec(command)?.[2];
  if (command === "" || command === "build") build();
  else if (match !== undefined) choose({ match, onlyFailed: false });
  else if (command === "match") print("Give a pattern, as in: match parses numbers");
  else if (command === "failed") choose({ match: undefined, onlyFailed: true });
  else if (command === "all") choose({ match: undefined, onlyFailed: false });
  else if (command === "quit") quit();
  else if (command === "watched") watched().forEach((path) => print(path));
  else if (command === "help") {
    for (const [name, effect] of Object.entries(HELP)) print(`${name}: ${effect}`);
  } else print(`Unknown command: ${command}. Try help.`);
}
