/** Which of the user's options reach which package. */

import type { Candidate } from "./plan.ts";

type Scope = "everything" | "locals" | "targets";

export interface ScopedOptions {
  /** By `$everything`, `$locals`, `$targets` or a package's name. */
  readonly configured: Readonly<Record<string, readonly string[]>>;
  readonly commandLine: readonly string[];
  /** The packages that the command line's options apply to. */
  readonly scope: Scope;
}

/** The options for one package, weakest first. As in Stack, the named package's come last. */
export function optionsFor(
  { role, description }: Candidate,
  isTarget: boolean,
  { configured, commandLine, scope }: ScopedOptions,
  inherited: readonly string[] = [],
): string[] {
  const isLocal = role === "project";
  const applies = { everything: true, locals: isLocal, targets: isLocal && isTarget };
  const scopes = (["everything", "locals", "targets"] as const).filter((name) => applies[name]);
  return [
    ...scopes.flatMap((name) => configured[`$${name}`] ?? []),
    ...applies[scope] ? commandLine : [],
    ...Object.hasOwn(configured, description.name) ? configured[description.name]! : inherited,
  ];
}
