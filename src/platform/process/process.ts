/** Starting processes. All start here, but for those that need Node's API for their streams. */

import { CairnError, describeCause } from "../error.ts";

/** Changes to the inherited environment: `undefined` removes a variable. */
export type Variables = Readonly<Record<string, string | undefined>>;

export interface Invocation {
  readonly program: string;
  readonly arguments: readonly string[];
  readonly directory?: string;
  readonly variables?: Variables;
}

export function environmentWith(variables: Variables = {}): Record<string, string> {
  const entries = Object.entries({ ...Deno.env.toObject(), ...variables });
  return Object.fromEntries(entries.filter((entry): entry is [string, string] => {
    return entry[1] !== undefined;
  }));
}

export function spawn(invocation: Invocation, options: Deno.CommandOptions): Deno.ChildProcess {
  try {
    return commandFor(invocation, options).spawn();
  } catch (cause) {
    const reason = describeCause(cause).replace(/^Failed to spawn '.*?': /, "");
    throw new CairnError("C-1007", `Cannot run \`${invocation.program}\`: ${reason}`, { cause });
  }
}

/** The stdout of a program that answers at once, for callers that cannot wait. */
export function outputSync(invocation: Invocation): string {
  return new TextDecoder().decode(commandFor(invocation).outputSync().stdout);
}

function commandFor(invocation: Invocation, options?: Deno.CommandOptions): Deno.Command {
  return new Deno.Command(invocation.program, {
    args: [...invocation.arguments],
    cwd: invocation.directory,
    clearEnv: true,
    env: environmentWith(invocation.variables),
    ...options,
  });
}

/** Signals a child that may have exited already. */
export function signalChild(child: Deno.ChildProcess, signal: Deno.Signal): void {
  try {
    child.kill(signal);
  } catch {
    // It is gone, which is what was wanted.
  }
}

/** An invocation as a POSIX shell would need it written. */
export function showInvocation(invocation: Invocation): string {
  return [invocation.program, ...invocation.arguments].map(quoteForShell).join(" ");
}

export function quoteForShell(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** The text of a file that GHC or a GNU tool reads these words from, when given `@file`. */
export function responseFile(words: readonly string[]): string {
  return words.map((word) => word.replace(/[\s"'\\]/g, "\\$&")).join("\n");
}
