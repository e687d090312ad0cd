import { join } from "node:path";
import { ScriptError } from "../support/error.ts";
import { writeFiles } from "../support/files.ts";
import { findGhcVersion, stackVariables } from "../support/haskell.ts";
import { parseOptions, repository, runScript, temporaryDirectory } from "../support/script.ts";
import { Session } from "../support/session.ts";

const USAGE = `Usage: scripts/demo

Creates a small project in a temporary folder, watches it, breaks it, shows the hook getting the
error, mends it, and exits.`;

const CABAL_FILE = `cabal-version: 2.4
name: hello
version: 0.1

library
  hs-source-dirs: src
  exposed-modules: Greeting
  build-depends: base
  default-language: Haskell2010

executable hello
  hs-source-dirs: app
  main-is: Main.hs
  build-depends: base, hello
  default-language: Haskell2010
`;

const HOOK = `#!/bin/sh
{
  echo "hook: $HOOK_FW_STATUS in $HOOK_FW_DURATION_MS ms, errors: $HOOK_FW_ERROR_COUNT"
  if [ "$HOOK_FW_STATUS" = success ]; then hello; else printf '%s\\n' "$HOOK_FW_RESULT"; fi |
    sed 's/^/hook: /'
} >&2
`;

const END_OF_ROUND = "Type help for the available commands.";

function greeting(expression: string) {
  return {
    "src/Greeting.hs": `module Greeting where\n\ngreeting :: String\ngreeting = ${expression}\n`,
  };
}

function narrate(text: string): void {
  console.log(`\n%c${text}`, "font-weight: bold");
}

async function expectFromHook(session: Session, text: string): Promise<void> {
  const lines = await session.until(END_OF_ROUND);
  if (!lines.some((line) => line.startsWith("hook: ") && line.includes(text))) {
    throw new ScriptError(`Cannot go on with the demo: the hook did not print \`${text}\``);
  }
}

await runScript(async (signal) => {
  parseOptions(USAGE, {});
  using scratch = temporaryDirectory("demo");
  const directory = join(scratch.path, "hello");
  writeFiles(directory, {
    "stack.yaml":
      `snapshot: ghc-${await findGhcVersion()}\nsystem-ghc: true\nfile-watch-hook: hook.sh\n`,
    "hello.cabal": CABAL_FILE,
    "hook.sh": HOOK,
    "app/Main.hs": "import Greeting\n\nmain :: IO ()\nmain = putStrLn greeting\n",
    ...greeting('"Hello!"'),
  });

  narrate(
    "1. A library, a program, and `file-watch-hook: hook.sh`. Run `cairn build --file-watch`.",
  );
  const cairn = ["run", "--allow-all", "--quiet", join(repository, "main.ts")];
  await using session = new Session(
    {
      program: Deno.execPath(),
      arguments: [...cairn, "build", "--file-watch"],
      directory,
      variables: stackVariables(join(scratch.path, "root")),
    },
    signal,
    (line) => console.log(`   ${line}`),
  );
  await expectFromHook(session, "Hello!");

  narrate("2. Save a type error: `greeting = True`. The hook gets GHC's message.");
  writeFiles(directory, greeting("True"));
  await expectFromHook(session, "Greeting.hs:4:12");

  narrate('3. Mend it: `greeting = "Hello again!"`. The hook runs the new program.');
  writeFiles(directory, greeting('"Hello again!"'));
  await expectFromHook(session, "Hello again!");

  narrate("4. Type `quit`.");
  return await session.endWith("quit");
});
