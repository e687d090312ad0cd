/** The programs that installing GHC calls, which are looked for before anything is downloaded. */

import type { Distribution } from "./distributions.ts";

const DECOMPRESSORS: readonly [RegExp, string[]][] = [
  [/\.(?:xz|txz)$/, ["xz"]],
  [/\.(?:bz2|tbz2?)$/, ["bzip2", "lbzip2"]],
  [/\.(?:gz|tgz)$/, ["gzip"]],
  [/\.lz$/, ["lzip"]],
  [/\.zst$/, ["zstd"]],
];

export interface Prerequisite {
  /** Any one of these will do. */
  readonly programs: readonly string[];
  readonly purpose: string;
}

interface Circumstances {
  /** GNU tar starts a program to decompress, where BSD's and BusyBox's do it themselves. */
  readonly isGnuTar: boolean;
  /** Whether `configure` will run, and be left to find a C compiler. */
  readonly seeksCCompiler: boolean;
}

export function prerequisitesOf(
  { location, configureOptions = [], configureVariables }: Distribution["archive"],
  { isGnuTar, seeksCCompiler }: Circumstances,
): Prerequisite[] {
  const name = location.replace(/[?#].*/, "");
  const programs = DECOMPRESSORS.find(([ending]) => ending.test(name))?.[1];
  const namesCCompiler = configureVariables?.CC || configureOptions.some((it) => /^CC=/.test(it));
  return [
    ...isGnuTar && programs ? [{ programs, purpose: "to unpack the archive" }] : [],
    ...seeksCCompiler && !namesCCompiler
      ? [{ programs: ["gcc", "clang", "cc"], purpose: "as GHC's C compiler" }]
      : [],
  ];
}
