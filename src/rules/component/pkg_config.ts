/** Asks pkg-config about a component's system libraries, and folds the answers into it. */

import type { Component, PkgConfigDependency } from "../../haskell/cabal/description.ts";
import { withinPkgConfigRange } from "../../haskell/cabal/pkg_config_version.ts";
import { CairnError } from "../../platform/error.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { memoize } from "../../platform/files/memo.ts";
import { delimiter } from "../../platform/files/path.ts";
import { run } from "../../platform/process/tool.ts";

interface Question {
  readonly subject: string;
  readonly memo: string;
  readonly searchPath: readonly string[];
  readonly inputs: Inputs;
  readonly signal: AbortSignal;
}

type Answer = Readonly<Record<"versions" | "cflags" | "libs", string[]>>;

export async function withPkgConfig(component: Component, question: Question): Promise<Component> {
  const needs = component.pkgConfigDependencies;
  if (needs.length === 0) return component;
  const { cflags, libs } = await askPkgConfig(needs, question);
  const values = (words: string[], option: string) =>
    words.filter((word) => word.startsWith(option)).map((word) => word.slice(option.length));
  return {
    ...component,
    includeDirectories: [...component.includeDirectories, ...values(cflags, "-I")],
    ccOptions: [...component.ccOptions, ...cflags.filter((word) => !word.startsWith("-I"))],
    extraLibraries: [...component.extraLibraries, ...values(libs, "-l")],
    extraLibraryDirectories: [...component.extraLibraryDirectories, ...values(libs, "-L")],
    ldOptions: [...component.ldOptions, ...libs.filter((word) => !/^-[lL]/.test(word))],
  };
}

export function askPkgConfig(
  needs: readonly PkgConfigDependency[],
  question: Question,
): Promise<Answer> {
  return memoize(
    question.memo,
    JSON.stringify([needs.map(({ name, range }) => [name, range]), question.searchPath]),
    question.inputs,
    (inputs) => ask(needs, { ...question, inputs }),
  );
}

async function ask(
  needs: readonly PkgConfigDependency[],
  { subject, searchPath, inputs, signal }: Question,
): Promise<Answer> {
  const refuse = (cause: string, need = needs[0]!, hint?: string) =>
    new CairnError("C-3005", `Cannot build \`${subject}\`: ${cause}`, { place: need.place, hint });
  const program = inputs.which("pkg-config", searchPath);
  if (!program) throw refuse("it needs `pkg-config`, which is not on the `PATH`");
  const query = async (...words: string[]) => {
    const { code, stdout } = await run({ program, arguments: words }, { signal });
    return code === 0 ? stdout.trim() : undefined;
  };

  // Any `.pc` file can be required by another, so all of them count.
  inputs.variable("PKG_CONFIG_SYSROOT_DIR");
  const folders = [
    inputs.variable("PKG_CONFIG_PATH"),
    inputs.variable("PKG_CONFIG_LIBDIR") ?? await query("--variable=pc_path", "pkg-config"),
  ].flatMap((path) => path?.split(delimiter) ?? []).filter(Boolean);
  for (const folder of folders) {
    for (const name of inputs.list(folder, /\.pc$/)) inputs.stamp(`${folder}/${name}`);
  }

  const versions = [];
  for (const need of needs) {
    const version = await query("--modversion", need.name);
    if (version === undefined) {
      const hint = "Install its development files, or set `PKG_CONFIG_PATH`.";
      throw refuse(`pkg-config does not know \`${need.name}\``, need, hint);
    }
    if (!withinPkgConfigRange(version, need.range)) {
      throw refuse(`it needs \`${need.name} ${need.range}\`, but pkg-config has ${version}`, need);
    }
    versions.push(`${need.name}-${version}`);
  }
  const words = async (option: string) => {
    const text = await query(option, ...needs.map(({ name }) => name));
    if (text === undefined) throw refuse(`\`pkg-config ${option}\` failed`);
    return (text.match(/(?:\\.|\S)+/g) ?? []).map((word) => word.replace(/\\(.)/g, "$1"));
  };
  return { versions, cflags: await words("--cflags"), libs: await words("--libs") };
}
