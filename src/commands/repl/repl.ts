/** Works out the command that loads a project's components into GHCi. */

import { lockProject } from "../../driver/project_lock.ts";
import { foldersOf } from "../../haskell/cabal/paths_module.ts";
import { reachable } from "../../platform/collections.ts";
import { CairnError } from "../../platform/error.ts";
import { writeIfChanged } from "../../platform/files/files.ts";
import { delimiter, dirname, join } from "../../platform/files/path.ts";
import { stateDirectory } from "../../platform/files/state_folders.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { Invocation, Variables } from "../../platform/process/process.ts";
import type { Context } from "../../project/context.ts";
import { environmentOf } from "../../project/environment.ts";
import { isMainLibrary } from "../../project/plan/names.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import type { BuildRequest } from "../../project/plan/request.ts";
import { resolveTargets, type Targets } from "../../project/plan/targets.ts";
import { type PlannedProject, planProject } from "../../project/planning.ts";
import { loadProject, type Project } from "../../project/project.ts";
import { compilerLocale } from "../../project/toolchain/locale.ts";
import { plannedLibraries } from "../../rules/component/interpreted.ts";
import type { Task } from "../../rules/component/task.ts";
import {
  combinedPackageOptions,
  combinedSourceOptions,
  suitedToGhci,
  systemLibraryOptions,
} from "../../rules/ghc_arguments.ts";
import { arrange, type Arrangement, hasHomeUnits } from "./arrangement.ts";
import { type Loadable, prepareComponents, warn } from "./components.ts";
import { homeUnitOptions } from "./home_units.ts";
import { loadingScript } from "./loading.ts";
import { promptExtensions, withOwnOptions } from "./own_options.ts";
import { filesAmong, ownerOf } from "./targets.ts";

export interface ReplRequest {
  /** Its targets may be files instead. A dry run builds no library. */
  readonly build: BuildRequest;
  /** From `--package`. */
  readonly packages: readonly string[];
  /** The target that has the main module. */
  readonly mainIs?: string;
  readonly ghciOptions: readonly string[];
  readonly load: "everything" | "main" | "nothing";
  readonly loadsLocalDependencies: boolean;
  readonly hidesPackages?: boolean;
  /** Whether each component is to be a home unit. Without a wish, only if that is needed. */
  readonly wantsUnits?: boolean;
  /** Whether another program is started in place of GHC. */
  readonly isForOther: boolean;
}

/** Picks one of several components with a main module, by its index, or none. */
type ChooseMain = (names: readonly string[]) => number | undefined;

export async function prepareRepl(
  context: Context,
  request: ReplRequest,
  chooseMain: ChooseMain,
): Promise<Invocation> {
  const files = filesAmong(context, request.build.targets, request.build.directory);
  if (files.length > 0 && request.mainIs) {
    throw new CairnError(
      "S-5188",
      "Cannot start GHCi: `--main-is` has no meaning when files are given",
    );
  }
  const { project, loadables, exposed, mains } = await prepareProject(context, request, files);
  const tasks = loadables.map(({ task }) => task);
  const candidates = files.length > 0 || request.load === "nothing"
    ? []
    : tasks.filter(({ sources, planned }) => sources.main && mains.includes(planned.name));
  const choice = candidates.length > 1
    ? chooseMain(candidates.map(({ planned }) => planned.name))
    : 0;
  const main = choice === undefined ? undefined : candidates[choice];
  const folders = new Set(tasks.map(({ paths }) => paths.source));
  const directory = folders.size === 1 ? [...folders][0]! : request.build.directory;
  const state = join(stateDirectory(context.configuration), "repl");
  const { ghciOptions, load } = request;
  const onlyMain = load === "main";
  const hidesPackages = request.hidesPackages ?? tasks.length + exposed.length > 0;
  const linked = [
    ...tasks.flatMap(systemLibraryOptions),
    ...loadables.flatMap(({ objects }) => objects),
  ];
  const ghci = (words: readonly string[]): Invocation => ({
    program: project.toolchain.programs.ghc,
    arguments: ["--interactive", ...words],
    directory,
    variables: variablesFor(context, project, tasks),
  });

  const kind = chooseArrangement(context, project, request, { tasks, files, main });
  if (kind === "units") {
    const session = { main, onlyMain, exposed, hidesPackages, ghciOptions, state };
    return ghci([...linked, ...ghciOptions, ...homeUnitOptions(loadables, session)]);
  }
  const combined = tasks.length > 0
    ? combinedSourceOptions(tasks)
    : generalOptions(context, request);
  const options = [
    ...tasks.length > 0 ? [] : ["-hide-all-packages", "-package=base"],
    ...combinedPackageOptions(tasks),
    ...exposed,
    ...kind === "pragmas" ? withOwnOptions(combined, tasks, ghciOptions, state) : combined,
    ...linked,
    ...ghciOptions,
  ].filter((option) => hidesPackages || option !== "-hide-all-packages");
  const extensions = [...promptExtensions(tasks), ...ghciOptions.filter((it) => /^-X/.test(it))];
  const script = [
    kind === "pragmas" ? `:seti ${extensions.join(" ")}\n` : "",
    load === "nothing" ? "" : loadingScript(tasks, { files, main, onlyMain, directory, state }),
  ].join("");
  // Editors read the script after GHCi has gone, so each content has a file that stays.
  const scriptFile = join(state, `${fingerprint(script)}.ghci`);
  writeIfChanged(scriptFile, script);
  return ghci([
    `-outputdir=${join(state, fingerprint(options))}`,
    ...options,
    ...load === "nothing" && script === "" ? [] : [`-ghci-script=${scriptFile}`],
  ]);
}

/** Tells the user what the choice costs. */
function chooseArrangement(
  context: Context,
  { toolchain }: Project,
  { wantsUnits, isForOther, load }: ReplRequest,
  { tasks, files, main }: { tasks: readonly Task[]; files: readonly string[]; main?: Task },
): Arrangement["kind"] {
  // The targets of a unit are fixed when GHCi starts.
  const obstacle = !hasHomeUnits(toolchain.version)
    ? "needs GHC 9.4 or later"
    : (files.length > 0 || tasks.length === 0 || load === "nothing") && "needs components to load";
  if (wantsUnits && obstacle) {
    throw new CairnError("C-4004", `Cannot start GHCi: \`--multi-repl\` ${obstacle}`);
  }
  const choices = { main, isForOther, wantsUnits: obstacle ? false : wantsUnits };
  const { kind, conflicts } = arrange(tasks, choices);
  if (kind !== "units") {
    const hint = `Load fewer targets at once${obstacle ? "" : ", or pass `--multi-repl`"}.`;
    for (const text of conflicts) warn(context, text, hint);
  } else if (conflicts.length > 0) {
    warn(
      context,
      `${conflicts[0]}, so GHCi loads each component as a unit of its own`,
      "Before GHC 9.14 such a GHCi lacks `:main`, `:load`, `:module`, `:set` and the debugger. " +
        "`--no-multi-repl` loads them as one.",
    );
  }
  return kind;
}

interface Prepared {
  readonly project: PlannedProject;
  readonly loadables: readonly Loadable[];
  /** Options for the packages that were asked for besides the interpreted ones. */
  readonly exposed: readonly string[];
  /** The names of the components whose main module may be loaded. */
  readonly mains: readonly string[];
}

/** Holds the project's lock only while it builds, and not while anyone types. */
async function prepareProject(
  context: Context,
  request: ReplRequest,
  files: readonly string[],
): Promise<Prepared> {
  const { configuration, inputs: { digests } } = context;
  using _lock = await lockProject(context);
  digests.load(join(stateDirectory(configuration), "digests.json"));
  // Planning loads the project too, and gives its warnings then.
  const loaded = await loadProject({ ...context, emit: () => {} }, request.build);
  const words = targetWords(context, loaded, request, files);
  const named = (some: readonly string[]): Targets =>
    some.length === 0
      ? { components: new Map(), others: [] }
      : resolveTargets(some, project.packages, {
        directory: request.build.directory,
        tests: configuration.get("build.test"),
        benchmarks: configuration.get("build.bench"),
      });
  const among = ({ components }: Targets) =>
    project.plan.components.filter(({ package: owner, description }) =>
      components.get(owner.description.name)?.has(description)
    );

  // No target at all would mean the whole project.
  const targets = words.length + request.packages.length > 0
    ? [...words, ...request.packages]
    : ["base"];
  const build = { ...request.build, targets, shared: true };
  const project = await planProject(context, build);
  const wanted = among(named(words));
  const added = named(request.packages);
  const outsiders = [...named(words).others, ...added.others].map(({ name }) => name);
  const packages = [...new Set([...outsiders, ...added.components.keys()])];
  const extras = project.plan.components.filter((each) =>
    packages.includes(each.package.description.name) && !wanted.includes(each) &&
    isMainLibrary(each.package.description, each.description)
  );
  const roots = request.loadsLocalDependencies ? withLocalLibraries(wanted) : wanted;
  const loadables = await prepareComponents(context, project, build, roots, extras);
  const exposed = packages.flatMap((name) => {
    const extra = extras.find((each) => each.package.description.name === name);
    if (extra) return `-package-id=${extra.unitId}`;
    return project.installed.some((unit) => unit.package === name) ? `-package=${name}` : [];
  });
  const mains = request.mainIs ? among(named([request.mainIs])) : wanted;
  if (request.mainIs && !mains.some(({ description }) => description.mainFile)) {
    throw new CairnError("C-4003", `Cannot start GHCi: \`${request.mainIs}\` has no main module`);
  }
  return { project, loadables, exposed, mains: mains.map(({ name }) => name) };
}

function targetWords(
  context: Context,
  { packages }: Project,
  { build, mainIs }: ReplRequest,
  files: readonly string[],
): string[] {
  if (files.length === 0) {
    const all = packages.map(({ description }) => description.name);
    return [...build.targets.length > 0 ? build.targets : all, ...mainIs ? [mainIs] : []];
  }
  return files.flatMap((file) => {
    const owner = ownerOf(context, packages, file);
    if (!owner) warn(context, `No component has \`${file}\`, so it gets no component's options`);
    return owner ?? [];
  });
}

function withLocalLibraries(components: readonly PlannedComponent[]): PlannedComponent[] {
  const local = (component: PlannedComponent) =>
    plannedLibraries(component).filter((each) => each.package.source.kind === "directory");
  return [...reachable(components, local)];
}

/** The user's options when there is no package for them to come through. */
function generalOptions({ configuration }: Context, { build }: ReplRequest): string[] {
  const configured = configuration.get("ghc-options");
  const scoped = ["$everything", "$locals", "$targets"].flatMap((name) => configured[name] ?? []);
  return suitedToGhci([...scoped, ...build.ghcOptions]);
}

/** Those of `exec`, with the components' tools for preprocessors that GHC itself starts. */
function variablesFor(context: Context, project: Project, tasks: readonly Task[]): Variables {
  const { variables } = environmentOf(context, project.toolchain);
  const tools = new Set(tasks.flatMap((task) => task.tools.map(({ path }) => dirname(path))));
  // In an ASCII locale GHCi cannot find a module or a package that has an accent in its name.
  const locale = ["LC_ALL", "LC_CTYPE", "LANG"].map((name) => Deno.env.get(name)).find(Boolean);
  const isAscii = ["C", "POSIX"].includes(locale ?? "C");
  const readable = isAscii ? compilerLocale(project.toolchain.platform) : {};
  // A `Paths_` module that only the prompt uses does not have its folders compiled in.
  const folders = tasks.flatMap(({ owner, installation }) => foldersOf(owner, installation))
    .map(({ variable, path }) => [variable, path]);
  return {
    ...Object.fromEntries(folders),
    ...variables,
    ...readable,
    PATH: [...tools, variables.PATH].join(delimiter),
  };
}
