/** Commands that only tell the user something: `templates`, `upgrade` and `uninstall`. */

import { join } from "../../platform/files/path.ts";
import { ownExecutable } from "../../platform/process/launcher.ts";
import { programsDirectory } from "../../project/toolchain/naming.ts";
import { write } from "../../report/write.ts";
import type { CommandSession } from "../command_session.ts";
import { versionLine } from "../version.ts";

export function templates(): Promise<number> {
  return say(`\`cairn new NAME\` uses a built-in template: a library, a program and a test suite.
\`cairn new NAME TEMPLATE\`, or the key \`default-template\`, names another:

  path/to/web               the file path/to/web.hsfiles
  https://HOST/web.hsfiles  the file at that address
  web                       web.hsfiles here, or else in commercialhaskell/stack-templates on GitHub
  USER/web                  web.hsfiles in USER/stack-templates on GitHub
  gitlab:USER/web           the same on GitLab; also \`bitbucket:\`, \`codeberg:\` and \`github:\`

A template is one text that holds all of a project's files:

  {-# START_FILE {{name}}.cabal #-}
  name: {{name}}
  author: {{author-name}}
  {-# START_FILE BASE64 logo.png #-}
  iVBORw0KGgo...

Names and contents are Mustache templates. They get \`name\`, \`name-as-varid\`, \`name-as-module\` and
\`year\`, the \`params\` under \`templates\` in config.yaml, and each \`-p KEY:VALUE\`.
`);
}

export function upgrade(): Promise<number> {
  const executable = ownExecutable();
  return say(`${versionLine}

Cairn does not replace itself, and has changed nothing.
${
    executable
      ? `To upgrade, run \`scripts/build\` in a newer copy of its source, and move \`dist/cairn\` to
  ${executable}
If a package manager put that file there, upgrade with the package manager instead.`
      : "It is running from its source: update that copy."
  }
`);
}

export async function uninstall(session: CommandSession): Promise<number> {
  const { configuration } = await session.context();
  return await say(`Nothing has been removed. To remove Cairn, delete:

  ${ownExecutable() ?? "the copy of its source"}
    the program, and any link to it named \`stack\`
  ~/.cache/cairn, or what XDG_CACHE_HOME or CAIRN_UNPACK_DIR puts in its place
    the program's unpacked runtime, if it has one
  ${join(configuration.stackRoot, "cairn")}
    downloads, compiled dependencies and any saved Hackage password
  ${join(configuration.get("work-dir"), "cairn")}
    in each project, what was built there

Stack uses the rest of ${configuration.stackRoot} too, so keep that while you have Stack.
To remove one GHC, delete its folder and its \`.installed\` file from
  ${programsDirectory(configuration)}
`);
}

function say(text: string): Promise<number> {
  write("stdout", text);
  return Promise.resolve(0);
}
