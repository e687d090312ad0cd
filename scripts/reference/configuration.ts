import { join } from "node:path";
import type { Key } from "../../src/project/config/key.ts";
import { type KeyName, keyNames, keys } from "../../src/project/config/table.ts";
import { statusOf } from "./compatibility.ts";
import { code, page, table } from "./markdown.ts";

const MERGES = { "highest-first": "joined, highest first", "highest-last": "joined, highest last" };

/** Defaults that depend on the machine or the project, or that are no single value. */
const DEFAULTS: Partial<Record<KeyName, string>> = {
  "snapshot": "required",
  "packages": "`[.]`",
  "jobs": "the number of cores",
  "arch": "the machine's",
  "local-bin-path": "see above",
  "local-programs-path": "see above",
  "package-index": "Hackage",
};

export function configurationPage(): string {
  const introduction = Deno.readTextFileSync(join(import.meta.dirname!, "configuration.md"));
  const keyTable = (scope: Key<unknown>["scope"]) =>
    table(
      ["Key", "Meaning", "Value", "Default", "Also set by", "Layers"],
      keyNames.toSorted().filter((name) => keys[name].scope === scope).map(row),
    );
  return page(
    introduction.trimEnd(),
    "## Keys of a project file",
    "A dot stands for nesting.",
    keyTable("project"),
    "## Keys of any file",
    keyTable(undefined),
    "## Keys that no project may set",
    keyTable("user"),
  );
}

function row(name: KeyName): string[] {
  const { shape, alias, flag, variable, merge } = keys[name];
  const fallback = defaultOf(name);
  const written = typeof fallback === "string" ? fallback : JSON.stringify(fallback);
  return [
    code(name),
    meaningOf(name),
    shape.expected,
    DEFAULTS[name] ?? code(written),
    [alias, flag, variable].filter(Boolean).map(code).join(", "),
    merge ? MERGES[merge] : "",
  ];
}

export function meaningOf(name: KeyName): string {
  const { summary, support } = keys[name];
  return support.status === "works" ? summary : `${summary} (${statusOf(support)})`;
}

/** The default on Linux, if it is the same on every such machine. */
export function defaultOf(name: KeyName): unknown {
  if (name in DEFAULTS) return undefined;
  const fallback = keys[name].default;
  const linux = { os: "linux", directory: "/", stackRoot: "<Stack root>", variable: () => "~" };
  return typeof fallback === "function" ? fallback(linux) : fallback;
}
