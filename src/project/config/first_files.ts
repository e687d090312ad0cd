/** The files of a Stack root that are written when they are missing. Stack reads them too. */

import { CairnError } from "../../platform/error.ts";
import { exists, writeAtomically } from "../../platform/files/files.ts";

/** Older versions of Stack refuse a file that has only comments. */
const USER_CONFIG =
  `# Settings for all of your Haskell projects. Cairn and Stack both read this file.
# \`cairn config show --all\` lists every key.

templates:
  params:
    # author-name:
    # author-email:
    # github-username:
`;

/** The file says nothing, so a Stack root that cannot be written to does without it. */
export function createUserConfig(file: string): void {
  try {
    if (!exists(file)) writeAtomically(file, USER_CONFIG);
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
  }
}

/** Every version of Stack reads `resolver`. */
export function createGlobalProject(file: string, snapshot: string): void {
  writeAtomically(
    file,
    `# The project that applies outside any other. It only says what to build on:
# settings for all projects belong in \`config.yaml\`.

packages: []
resolver: ${/^[\w.-]+$/.test(snapshot) ? snapshot : JSON.stringify(snapshot)}
`,
  );
}
