/** Turns the sources of hsc2hs, c2hs, alex, happy and cpphs into Haskell. */

import { CairnError } from "../../platform/error.ts";
import { exists, readText, remove, walk, writeIfChanged } from "../../platform/files/files.ts";
import { dirname, extname, join } from "../../platform/files/path.ts";
import { programOptions } from "../../project/plan/program_options.ts";
import { all, ensure } from "../steps/recorded_step.ts";
import type { PREPROCESSED } from "../survey/finder.ts";
import type { SourceModule } from "../survey/survey.ts";
import { takeDependencyFile } from "./dependency_file.ts";
import { findTool } from "./find_tool.ts";
import { includeOptions } from "./ghc_options.ts";
import { headersOf } from "./headers.ts";
import { namedFiles, systemLibraryFiles } from "./named_files.ts";
import { frameworkOptions, runPathOptions } from "./platform_rules.ts";
import { invoke, type Task } from "./task.ts";

type Extension = (typeof PREPROCESSED)[number];

interface Preprocessor {
  readonly program: string;
  /** `stem` is the output's path without `.hs`; a list of headers read goes to `stem + headers`. */
  readonly words: (task: Task, input: string, stem: string) => string[];
  readonly headers?: string;
  /** The ending of C that it may write beside the output. */
  readonly byProduct?: string;
}

const happy: Preprocessor = {
  program: "happy",
  words: (_, input, stem) => ["-agc", "-o", `${stem}.hs`, input],
};

const PREPROCESSORS: Readonly<Record<Extension, Preprocessor>> = {
  x: { program: "alex", words: (_, input, stem) => ["-g", "-o", `${stem}.hs`, input] },
  y: happy,
  ly: happy,
  hsc: { program: "hsc2hs", words: hsc2hsWords, headers: "_hsc_make.d", byProduct: "_hsc.c" },
  chs: { program: "c2hs", words: c2hsWords, headers: ".chs.d", byProduct: ".chs.c" },
  cpphs: {
    program: "cpphs",
    words: (task, input, stem) => [
      ...platformDefines(task),
      ...task.component.cppOptions,
      `--include=${task.site.show(task.site.macros)}`,
      ...["--noline", "--strip", `-O${stem}.hs`, input],
    ],
  },
};

function preprocessorOf({ file }: SourceModule): Preprocessor | undefined {
  return PREPROCESSORS[extname(file).slice(1) as Extension];
}

function stemOf({ site }: Task, { name }: SourceModule): string {
  return join(site.generated, ...name.split("."));
}

/** The Haskell file that GHC reads for a module. */
export function haskellFile(task: Task, module: SourceModule): string {
  return preprocessorOf(module) ? `${stemOf(task, module)}.hs` : module.file;
}

/** Gives the C files that the preprocessors wrote. */
export async function preprocess(task: Task): Promise<string[]> {
  const modules = [...task.survey.modules.values()].filter(preprocessorOf);
  // What is left of a module that is now plain Haskell would shadow it.
  const stems = new Set(modules.map((module) => stemOf(task, module)));
  for (const name of walk(task.site.generated)) {
    const path = join(task.site.generated, name);
    if (!stems.has(path.replace(/(_hsc)?\.[^/\\]*$/, ""))) remove(path);
  }

  // c2hs reads what it wrote for the modules listed before.
  const inOrder = async (chain: SourceModule[]) => {
    const earlier: string[] = [];
    for (const module of chain) {
      await preprocessModule(task, module, earlier);
      earlier.push(`${stemOf(task, module)}.chi`);
    }
  };
  const isChs = ({ file }: SourceModule) => file.endsWith(".chs");
  const mainLast = modules.toSorted((left, right) =>
    Number(left === task.survey.main) - Number(right === task.survey.main)
  );
  await all([
    inOrder(mainLast.filter(isChs)),
    ...modules.filter((module) => !isChs(module)).map((module) => inOrder([module])),
  ]);
  return modules.flatMap((module) => {
    const { byProduct } = preprocessorOf(module)!;
    return byProduct ? [stemOf(task, module) + byProduct].filter(exists) : [];
  });
}

async function preprocessModule(
  task: Task,
  module: SourceModule,
  earlier: string[],
): Promise<void> {
  const { site, tracker } = task;
  const { program: name, words, headers, byProduct } = preprocessorOf(module)!;
  const stem = stemOf(task, module);
  const program = findProgram(task, name, module);
  const options = [
    ...programOptions(task.planned.package.configureOptions, name),
    ...words(task, site.show(module.file), site.show(stem)),
  ];
  const invocation = invoke(task, program, options);

  if (module.bootFile) writeIfChanged(`${stem}.hs-boot`, readText(module.bootFile) ?? "");
  else remove(`${stem}.hs-boot`);
  await ensure(task, {
    action: "preprocess",
    detail: tracker.show(module.file),
    record: site.record(`preprocess-${module.name}`),
    settings: { "its command": JSON.stringify([program, invocation.arguments]) },
    files: [
      module.file,
      program,
      ...module.otherFiles,
      ...headersOf(task, module.file),
      ...namedFiles(task, options),
      // hsc2hs links and runs a program, whose output is the module.
      ...name === "hsc2hs" ? systemLibraryFiles(task, options) : [],
      ...earlier,
    ],
    outputs: [`${stem}.hs`, ...byProduct ? [stem + byProduct] : []],
    async run(job) {
      await job.run(invocation);
      // The C that the preprocessor wrote for its own use is gone by now.
      return headers ? takeDependencyFile(stem + headers, site.source).filter(exists) : [];
    },
  });
}

function findProgram(task: Task, name: string, module: SourceModule): string {
  const program = findTool(task, name);
  if (program) return program;
  throw new CairnError(
    "C-3006",
    `Cannot preprocess \`${module.name}\`: \`${name}\` is not on the \`PATH\``,
    {
      place: { file: module.file },
      hint: `Add \`${name}:${name}\` to \`build-tool-depends\`, or install it.`,
    },
  );
}

function platformDefines(
  { toolchain: { version: [major = 0, minor = 0], platform } }: Task,
): string[] {
  const os = { osx: "darwin", windows: "mingw32" }[platform.os] ?? platform.os;
  return [
    `-D__GLASGOW_HASKELL__=${major * 100 + minor}`,
    ...["HOST", "BUILD"].flatMap((role) => [
      `-D${os}_${role}_OS=1`,
      `-D${platform.arch}_${role}_ARCH=1`,
    ]),
  ];
}

function frameworksOf(
  { toolchain, component, closure }: Task,
): ReturnType<typeof frameworkOptions> {
  return frameworkOptions(toolchain.platform, [component, ...closure.map(({ unit }) => unit)]);
}

/** For C that is compiled without GHC, and so must be told of the dependencies' headers. */
function cOptions(task: Task): string[] {
  const { component, site, closure } = task;
  return [
    ...platformDefines(task),
    ...includeOptions(task),
    ...frameworksOf(task).compiling,
    ...component.ccOptions,
    ...component.cppOptions,
    `-include${site.show(site.macros)}`,
    ...closure.toReversed().flatMap(({ unit }) => [
      ...unit.includeDirectories.map((folder) => `-I${folder}`),
      ...unit.ccOptions,
    ]),
  ];
}

function hsc2hsWords(task: Task, input: string, stem: string): string[] {
  const { component, site, closure, toolchain } = task;
  const compilerOptions = (key: string) => toolchain.info[key]?.split(" ").filter(Boolean) ?? [];
  const units = closure.toReversed().map(({ unit }) => unit);
  const folders = [
    ...component.extraLibraryDirectories.map((folder) => site.locate(folder)),
    ...units.filter((unit) => unit.extraLibraries.length > 0)
      .flatMap((unit) => unit.libraryDirectories),
  ];
  const linking = [
    ...compilerOptions("C compiler link flags"),
    ...folders.map((folder) => `-L${folder}`),
    ...runPathOptions(toolchain.platform, folders),
    ...frameworksOf(task).linking,
    ...[component, ...units].flatMap(({ extraLibraries }) => extraLibraries.map((l) => `-l${l}`)),
    // The runtime's own options ask for symbols that only a Haskell program has.
    ...[component, ...units.filter((unit) => unit.package !== "rts")]
      .flatMap(({ ldOptions }) => ldOptions),
  ];
  return [
    `--cc=${toolchain.programs.cc}`,
    `--ld=${toolchain.programs.cc}`,
    ...[...compilerOptions("C compiler flags"), "-MD", `-I${dirname(input)}`, ...cOptions(task)]
      .map((option) => `--cflag=${option}`),
    ...linking.map((option) => `--lflag=${option}`),
    ...component.hsc2hsOptions,
    ...["-o", `${stem}.hs`, input],
  ];
}

function c2hsWords(task: Task, input: string, stem: string): string[] {
  const { site, toolchain } = task;
  const generated = site.show(site.generated);
  return [
    `--cpp=${toolchain.programs.cc}`,
    ...["-E", "-MD", `-MF${stem}.chs.d`, `-I${dirname(input)}`, ...cOptions(task)]
      .map((option) => `--cppopts=${option}`),
    `--include=${generated}`,
    `--output-dir=${generated}`,
    `--output=${stem.slice(generated.length + 1)}.hs`,
    input,
  ];
}
