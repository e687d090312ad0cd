/** Turns the sources of hsc2hs, c2hs, alex, happy and cpphs into Haskell. */

import type { Action, Operation } from "../../engine/action.ts";
import { CairnError } from "../../platform/error.ts";
import { exists } from "../../platform/files/files.ts";
import { dirname, extname } from "../../platform/files/path.ts";
import { programOptions } from "../../project/plan/program_options.ts";
import { includeOptions } from "../ghc_arguments.ts";
import type { PREPROCESSED } from "../sources/finder.ts";
import type { SourceModule } from "../sources/sources.ts";
import { cppValues } from "./effects.ts";
import { findTool } from "./find_tool.ts";
import { headersOf } from "./headers.ts";
import { namedFiles, systemLibraryFiles } from "./named_files.ts";
import { frameworkOptions, runPathOptions } from "./platform_rules.ts";
import { stemOf } from "./targets.ts";
import { command, isReusable, stepOf, type Task } from "./task.ts";

type Extension = (typeof PREPROCESSED)[number];

interface Preprocessor {
  readonly program: string;
  /** `stem` is the output's path without `.hs`; a list of headers read goes to `stem + headers`. */
  readonly words: (task: Task, input: string, stem: string) => string[];
  readonly headers?: string;
  /** The ending of C that it may write beside the output. */
  readonly byProduct?: string;
  /** The endings of any further files that it writes there. */
  readonly others?: readonly string[];
}

const happy: Preprocessor = {
  program: "happy",
  words: (_, input, stem) => ["-agc", "-o", `${stem}.hs`, input],
};

const PREPROCESSORS: Readonly<Record<Extension, Preprocessor>> = {
  x: { program: "alex", words: (_, input, stem) => ["-g", "-o", `${stem}.hs`, input] },
  y: happy,
  ly: happy,
  hsc: {
    program: "hsc2hs",
    words: hsc2hsWords,
    headers: "_hsc_make.d",
    byProduct: "_hsc.c",
    others: ["_hsc.h"],
  },
  chs: {
    program: "c2hs",
    words: c2hsWords,
    headers: ".chs.d",
    byProduct: ".chs.c",
    others: [".chs.h", ".chi"],
  },
  cpphs: {
    program: "cpphs",
    words: (task, input, stem) => [
      ...platformDefines(task),
      ...task.component.cppOptions,
      `--include=${task.paths.show(task.paths.macros)}`,
      ...["--noline", "--strip", `-O${stem}.hs`, input],
    ],
  },
};

function preprocessorOf({ file }: SourceModule): Preprocessor | undefined {
  return PREPROCESSORS[extname(file).slice(1) as Extension];
}

/** Chains of actions. Those of one chain run in order. */
export function preprocessActions(task: Task): Action[][] {
  const { main } = task.sources;
  const { chs = [], other = [] } = Object.groupBy(
    preprocessed(task).sort((left, right) => Number(left === main) - Number(right === main)),
    ({ file }) => file.endsWith(".chs") ? "chs" : "other",
  );
  return [
    // c2hs reads what it wrote for the modules listed before.
    chs.map((module, index) =>
      action(task, module, chs.slice(0, index).map((each) => `${stemOf(task, each)}.chi`))
    ),
    ...other.map((module) => [action(task, module, [])]),
  ];
}

/** What is left of a module that is now plain Haskell would shadow it. */
export function removingLeftovers(task: Task): Operation {
  const stems = preprocessed(task).map(({ name }) => name.replaceAll(".", "/"));
  const keep = stems.flatMap((stem) => [`${stem}.`, `${stem}_hsc.`]);
  return { kind: "prune", path: task.paths.generated, keep };
}

/** The C files that the preprocessors wrote. */
export function generatedC(task: Task): string[] {
  return preprocessed(task).flatMap((module) => {
    const { byProduct } = preprocessorOf(module)!;
    return byProduct ? [stemOf(task, module) + byProduct].filter(exists) : [];
  });
}

function preprocessed({ sources }: Task): SourceModule[] {
  return [...sources.modules.values()].filter(preprocessorOf);
}

function action(task: Task, module: SourceModule, earlier: readonly string[]): Action {
  const { paths, disk } = task;
  const { program: name, words, headers, byProduct, others = [] } = preprocessorOf(module)!;
  const stem = stemOf(task, module);
  const program = findProgram(task, name, module);
  const options = [
    ...programOptions(task.planned.package.configureOptions, name),
    ...words(task, paths.show(module.file), paths.show(stem)),
  ];
  const [{ bootFile }, boot] = [module, `${stem}.hs-boot`];
  return {
    ...stepOf(task, `preprocess-${module.name}`, "preprocess", disk.show(module.file)),
    values: cppValues(task, module.file, options),
    inputs: [
      ...bootFile ? [bootFile] : [],
      module.file,
      program,
      ...module.otherFiles,
      ...headersOf(task, module.file),
      ...namedFiles(task, options),
      // hsc2hs links and runs a program, whose output is the module.
      ...name === "hsc2hs" ? systemLibraryFiles(task, options) : [],
      ...earlier,
    ],
    // Only the preprocessors that trace their headers, or take none, say all that they read.
    isReusable: name !== "cpphs" && isReusable(task),
    outputs: [
      `${stem}.hs`,
      boot,
      ...[byProduct ?? [], others].flat().map((ending) => stem + ending),
    ],
    trace: headers ? { format: "make", path: stem + headers, directory: paths.source } : undefined,
    operations: [
      ...bootFile ? [{ kind: "copy", from: bootFile, path: boot } as const] : [],
      command(task, program, options),
    ],
  };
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
  const { component, paths, closure } = task;
  return [
    ...platformDefines(task),
    ...includeOptions(task),
    ...frameworksOf(task).compiling,
    ...component.ccOptions,
    ...component.cppOptions,
    `-include${paths.show(paths.macros)}`,
    ...closure.toReversed().flatMap(({ unit }) => [
      ...unit.includeDirectories.map((folder) => `-I${folder}`),
      ...unit.ccOptions,
    ]),
  ];
}

function hsc2hsWords(task: Task, input: string, stem: string): string[] {
  const { component, paths, closure, toolchain } = task;
  const compilerOptions = (key: string) => toolchain.info[key]?.split(" ").filter(Boolean) ?? [];
  const units = closure.toReversed().map(({ unit }) => unit);
  const folders = [
    ...component.extraLibraryDirectories.map((folder) => paths.locate(folder)),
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
  const { paths, toolchain } = task;
  const generated = paths.show(paths.generated);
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
