/** GHC's messages about an import that none of the visible packages provides. */

export interface MissingModule {
  readonly module: string;
  /** The packages that GHC knows to have it, but was not asked to use. */
  readonly hiddenIn: readonly string[];
}

/** GHC's quotes depend on the locale. */
const MODULE = /^\s*Could not (?:find|load) module [‘`]([^\s’']+'*)[’']/m;
const HIDDEN = /member of the hidden package [‘`]([\p{L}\d-]+)-\d+(?:\.\d+)*[’']/gu;

export function missingModuleIn(message: string): MissingModule | undefined {
  const [, module] = MODULE.exec(message.replace(/^.*?error:( \[[\w-]+\])?/, "")) ?? [];
  const hiddenIn = [...new Set([...message.matchAll(HIDDEN)].map(([, name]) => name!))];
  return module === undefined ? undefined : { module, hiddenIn };
}
