/** Writes a `stack.yaml` for the packages that are found in some folders, or for a `cabal.project`. */

import type { CabalFile } from "../../haskell/cabal/cabal_file.ts";
import { loadPackage } from "../../haskell/load_package.ts";
import { CairnError } from "../../platform/error.ts";
import { exists, readDirectory, stat, writeAtomically } from "../../platform/files/files.ts";
import { join, resolve, separator } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { hpackSettings } from "../../project/config/hpack_settings.ts";
import type { Context } from "../../project/context.ts";
import { showSnapshot } from "../../project/sources/locations.ts";
import { importCabalProject } from "./cabal/import.ts";
import { holdsPackage } from "./cabal/locations.ts";
import { hasCabalProject } from "./cabal/statements.ts";
import type { Fit } from "./fit.ts";
import { type Omitted, projectText } from "./project_text.ts";
import { type Choice, chooseSnapshot, fitOf } from "./snapshot_choice.ts";

export interface InitOptions {
  /** Where to look. None means the project's folder. */
  readonly folders: readonly string[];
  readonly ignoresSubfolders: boolean;
  readonly omitsPackages: boolean;
  readonly overwrites: boolean;
  readonly readsCabalProject: boolean;
}

const OUTPUT_FOLDER = /^\.|^(dist|dist-newstyle|node_modules)$/;

export async function initProject(
  context: Context,
  directory: string,
  options: InitOptions,
): Promise<void> {
  const { emit } = context;
  const path = join(directory, "stack.yaml");
  if (exists(path) && !options.overwrites) {
    throw new CairnError("S-8009", `Cannot write \`${path}\`: it exists already`, {
      hint: "Pass `--force` to replace it.",
    });
  }
  const omitted: Omitted = new Map();
  const load = (listed?: readonly string[]) => {
    const isListed = listed && options.folders.length === 0;
    return loadPackages(
      context,
      isListed ? listed : findFolders(context, directory, options),
      omitted,
      listed !== undefined,
    );
  };
  const imported = options.readsCabalProject && hasCabalProject(directory)
    ? await importCabalProject(context, directory, load)
    : undefined;
  const files = imported?.files ?? await load();
  const choice = imported?.choice ?? await chooseSnapshot(context, files);
  const fit = (files: readonly CabalFile[]) => fitOf(choice, files, imported?.constraints);
  // cabal-install draws on all of Hackage, so its projects often need more than a snapshot has.
  const fits = imported && !options.omitsPackages
    ? fit(files)
    : keepFitting(choice, fit, files, options.omitsPackages, omitted);
  for (const remark of imported?.remarks ?? []) {
    emit({ kind: "message", level: "warning", ...remark });
  }
  for (const [{ file }, reason] of omitted) {
    emit({ kind: "message", level: "warning", text: `Left out: ${reason}`, place: { file } });
  }
  if (files.length === 0) {
    emit({ kind: "message", level: "warning", text: "There is no Cabal file or `package.yaml`" });
  }
  writeAtomically(path, projectText(directory, choice, fits, omitted, imported));
  const text = `Wrote \`${path}\` with the snapshot \`${showSnapshot(choice.snapshot)}\``;
  emit({ kind: "message", level: "info", text });
  const problems = fits.flatMap(({ problems }) => problems);
  if (problems.length > 0) {
    const text = ["The snapshot does not meet every need:", ...problems].join("\n  ");
    emit({ kind: "message", level: "warning", text, hint: "Run `cairn add --missing`." });
  }
}

function findFolders(
  { configuration }: Context,
  directory: string,
  options: InitOptions,
): string[] {
  const search = (folder: string): string[] => {
    const entries = readDirectory(folder);
    const below = entries.filter(({ name, isDirectory }) =>
      isDirectory && !options.ignoresSubfolders && !OUTPUT_FOLDER.test(name) &&
      name !== configuration.get("work-dir")
    );
    return [
      ...holdsPackage(entries) ? [folder] : [],
      ...below.flatMap(({ name }) => search(join(folder, name))),
    ];
  };
  const starts = options.folders.map((folder) => resolve(directory, folder));
  const stray = starts.find((folder) => !stat(folder)?.isDirectory);
  if (stray) {
    throw new CairnError("C-4201", `Cannot look for packages in \`${stray}\`: it is not a folder`);
  }
  return (starts.length > 0 ? starts : [directory]).flatMap(search);
}

/** Of two packages with one name, the one nearer the top is taken. */
async function loadPackages(
  context: Context,
  folders: readonly string[],
  omitted: Omitted,
  isFromCabal: boolean,
): Promise<CabalFile[]> {
  const { configuration, inputs, emit } = context;
  const depth = (folder: string) => folder.split(separator).length;
  omitted.clear();
  // There is no project yet in whose work folder to remember things.
  const memoDirectory = join(sharedDirectory(configuration), "hpack");
  const hpack = { ...hpackSettings(context), memoDirectory };
  const files = new Map<string, CabalFile>();
  for (const folder of [...new Set(folders)].sort((left, right) => depth(left) - depth(right))) {
    const file = await loadPackage(folder, { inputs, emit, hpack }).catch((error) => {
      // cabal-install takes a Cabal file of any name, and Stack only one that has its package's.
      if (!isFromCabal || !(error instanceof CairnError) || error.code !== "S-910") throw error;
      omitted.set({ file: error.place!.file }, "its Cabal file must be named after the package");
    });
    if (!file) continue;
    if (files.has(file.name)) omitted.set(file, `another package is also named \`${file.name}\``);
    else files.set(file.name, file);
  }
  return [...files.values()];
}

/** Leaving a package out can break those that need it, so this goes on until all that is left fits. */
function keepFitting(
  choice: Choice,
  fit: (files: readonly CabalFile[]) => Fit[],
  files: readonly CabalFile[],
  mayOmit: boolean,
  omitted: Omitted,
): Fit[] {
  const fits = fit(files);
  const unfit = fits.filter(({ problems }) => problems.length > 0);
  if (unfit.length === 0) return fits;
  if (!mayOmit) {
    const head = `Cannot write \`stack.yaml\`: the packages do not fit \`${
      showSnapshot(choice.snapshot)
    }\``;
    throw new CairnError(
      "S-1833",
      [head, ...unfit.flatMap(({ problems }) => problems)].join("\n  "),
      {
        hint:
          "Choose another with `--snapshot`. Or pass `--omit-packages`, restore the packages in " +
          "`stack.yaml`, and add the `extra-deps` that `cairn build` suggests.",
      },
    );
  }
  for (const { file, problems } of unfit) omitted.set(file, problems.join("; "));
  return keepFitting(choice, fit, files.filter((file) => !omitted.has(file)), true, omitted);
}
