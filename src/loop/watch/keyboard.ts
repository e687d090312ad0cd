/** The commands typed at a watch loop. The loop owns stdin: nothing that it starts can read it. */

import { readLines } from "../../platform/process/tool.ts";

interface Controls {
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
};

/** Obeys lines from stdin until it closes, which does not end the loop, or until disposed of. */
export function listenToKeyboard(controls: Controls): Disposable {
  const reader = Deno.stdin.readable.getReader();
  // A stdin that is closed or cannot be read is one on which nothing more will be typed.
  readLines(reader, (line) => obey(line.trim(), controls)).catch(() => {});
  return { [Symbol.dispose]: () => void reader.cancel().catch(() => {}) };
}

function obey(command: string, { build, quit, watched, print }: Controls): void {
  if (command === "" || command === "build") build();
  else if (command === "quit") quit();
  else if (command === "watched") watched().forEach((path) => print(path));
  else if (command === "help") {
    for (const [name, effect] of Object.entries(HELP)) print(`${name}: ${effect}`);
  } else print(`Unknown command: ${command}. Try help.`);
}
