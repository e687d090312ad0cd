/** What is taken into a container or a Nix shell. */

import { fingerprint } from "../../platform/hash.ts";
import { ISOLATION_VARIABLE, type IsolationKind } from "../../platform/process/isolation.ts";
import type { Invocation } from "../../platform/process/process.ts";
import { keyNames, keys } from "../../project/config/table.ts";
import { OWNER_VARIABLE } from "./isolation.ts";

export interface InnerCommand {
  /** Cairn's arguments. */
  readonly words: readonly string[];
  /** The current folder. */
  readonly directory: string;
  /** More folders that the command works in. */
  readonly folders: readonly string[];
  /** Variables that the command reads. They are passed by name, since they may be secrets. */
  readonly variables: readonly string[];
}

/** What runs Cairn inside. `scratch` is a folder to remove afterwards. */
export type WrappedInvocation = Invocation & { readonly scratch?: string };

/** The variables that stand for keys, such as `STACK_WORK`, and the tokens for servers. */
export const SETTING_VARIABLES: readonly string[] = [
  ...keyNames.flatMap((name) => keys[name].variable ?? []),
  "CAIRN_CACHE_TOKEN",
  "CAIRN_REMOTE_TOKEN",
];

/** Tells the Cairn inside where it is. `contents` is whatever decides the C libraries there. */
export function isolationVariables(
  kind: IsolationKind,
  contents: unknown,
  projectRoot: string,
): Record<string, string> {
  return {
    [ISOLATION_VARIABLE]: `${kind}-${fingerprint(contents).slice(0, 12)}`,
    [OWNER_VARIABLE]: projectRoot,
  };
}

/** Takes out `--docker-registry-password`, however it is abbreviated. Only the host logs in. */
export function withoutPasswords(words: readonly string[], passwords: readonly string[]): string[] {
  const isFlag = (word = "") =>
    word.startsWith("--docker-registry-p") && "--docker-registry-password".startsWith(word);
  const isPair = (flag?: string, value?: string) => isFlag(flag) && passwords.includes(value!);
  return words.filter((word, index) =>
    !isPair(...word.split(/=(.*)/s, 2) as [string, string?]) &&
    !isPair(word, words[index + 1]) && !isPair(words[index - 1], word)
  );
}
