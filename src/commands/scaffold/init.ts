/** Writes a `stack.yaml` for the packages that are found in some folders. */

import type { CabalFile } from "../../haskell/cabal/cabal_file.ts";
import { loadPackage } from "../../haskell/load_package.ts";
import { CairnError } from "../../platform/error.ts";
import { exists, readDirectory, stat, writeAtomically } from "../../platform/files/files.ts";
import { dirname, join, relative, resolve, separator } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { yamlScalar } from "../../platform/text/yaml_scalar.ts";
import { hpackSettings } from "../../project/config/hpack_settings.ts";
import type { Context } from "../../project/context.ts";
import { showSnapshot, snapshotText } from "../../project/sources/locations.ts";
import type { Fit } from "./fit.ts";
import { type Choice, chooseSnapshot } from "./snapshot_choice.ts";

export interface InitOptions {
  /** Where to look. None means the project's folder. */
  readonly folders: readonly string[];
  readonly ignoresSubfolders: boolean;
  readonly omitsPackages: boolean;
  readonly overwrites: boolean;
}

/** Packages that are listed only in a comment, with the reason. */
type Omitted = Map<CabalFile, string>;

const DESCRIPTION_FILE = /^[^.].*\.cabal$|^package\.yaml$/;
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
  const files = await findPackages(context, directory, options, omitted);
  const choice = await chooseSnapshot(context, files);
  const fits = keepFitting(choice, files, options.omitsPackages, omitted);
  for (const [{ file }, reason] of omitted) {
    emit({ kind: "message", level: "warning", text: `Left out: ${reason}`, place: { file } });
  }
  if (files.length === 0) {
    emit({ kind: "message", level: "warning", text: "There is no Cabal file or `package.yaml`" });
  }
  writeAtomically(path, projectText(directory, choice, fits, omitted));
  const text = `Wrote \`${path}\` with the snapshot \`${showSnapshot(choice.snapshot)}\``;
  emit({ kind: "message", level: "info", text });
}

/** Of two packages with one name, the one nearer the top is taken. */
async function findPackages(
  context: Context,
  directory: string,
  options: InitOptions,
  omitted: Omitted,
): Promise<CabalFile[]> {
  const { configuration, inputs, emit } = context;
  const search = (folder: string): string[] => {
    const entries = readDirectory(folder);
    const below = entries.filter(({ name, isDirectory }) =>
      isDirectory && !options.ignoresSubfolders && !OUTPUT_FOLDER.test(name) &&
      name !== configuration.get("work-dir")
    );
    const isPackage = entries.some((it) => !it.isDirectory && DESCRIPTION_FILE.test(it.name));
    return [
      ...isPackage ? [folder] : [],
      ...below.flatMap(({ name }) => search(join(folder, name))),
    ];
  };
  const starts = options.folders.map((folder) => resolve(directory, folder));
  const stray = starts.find((folder) => !stat(folder)?.isDirectory);
  if (stray) {
    throw new CairnError("C-4201", `Cannot look for packages in \`${stray}\`: it is not a folder`);
  }
  const depth = (folder: string) => folder.split(separator).length;
  const folders = [...new Set((starts.length > 0 ? starts : [directory]).flatMap(search))];

  // There is no project yet in whose work folder to remember things.
  const memoDirectory = join(sharedDirectory(configuration), "hpack");
  const hpack = { ...hpackSettings(context), memoDirectory };
  const files = new Map<string, CabalFile>();
  for (const folder of folders.sort((left, right) => depth(left) - depth(right))) {
    const file = await loadPackage(folder, { inputs, emit, hpack });
    if (files.has(file.name)) omitted.set(file, `another package is also named \`${file.name}\``);
    else files.set(file.name, file);
  }
  return [...files.values()];
}

/** Leaving a package out can break those that need it, so this goes on until all that is left fits. */
function keepFitting(
  choice: Choice,
  files: readonly CabalFile[],
  mayOmit: boolean,
  omitted: Omitted,
): Fit[] {
  const fits = choice.fit(files);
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
  return keepFitting(choice, files.filter((file) => !omitted.has(file)), true, omitted);
}

function projectText(directory: string, choice: Choice, fits: Fit[], omitted: Omitted): string {
  const from = (path: string) => relative(directory, path).replaceAll(separator, "/") || ".";
  const item = ({ file }: CabalFile) => `- ${yamlScalar(from(dirname(file)))}`;
  const flags = fits.filter(({ flags }) => Object.keys(flags).length > 0).flatMap((fit) => [
    `  ${yamlScalar(fit.file.name)}:`,
    ...Object.entries(fit.flags).map(([name, isOn]) => `    ${yamlScalar(name)}: ${isOn}`),
  ]);
  return [
    "# The compiler, and the versions of libraries: `lts-24.10`, `ghc-9.10.3`, a file or an address.",
    `snapshot: ${yamlScalar(snapshotText(choice.snapshot, directory))}`,
    ...choice.usesSystemGhc ? ["system-ghc: true"] : [],
    "",
    "# The folders of the project's own packages.",
    fits.length > 0 ? "packages:" : "packages: []",
    ...fits.map(({ file }) => item(file)).sort(),
    ...[...omitted].flatMap(([file, reason]) => [`# Left out: ${reason}`, `# ${item(file)}`]),
    "",
    "# Libraries that the snapshot lacks, or has in another version.",
    "# extra-deps:",
    "# - name-1.0",
    ...flags.length > 0
      ? ["", "# These make the packages fit the snapshot.", "flags:", ...flags]
      : [],
    "",
  ].join("\n");
}
