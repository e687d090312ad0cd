/** The common reasons for which Hackage turns a package away. They are a part of `cabal check`. */

import { isAtLeast } from "../../haskell/cabal/format_version.ts";
import type { Files } from "../../platform/archives/archive.ts";
import { CairnError } from "../../platform/error.ts";
import type { Emit } from "../../report/events.ts";
import { hasUpperBound } from "./bounds.ts";
import { allSettings, type CabalText } from "./cabal_text.ts";

const DEVELOPMENT_OPTIONS = ["-Werror", "-fhpc", "-fdefer-type-errors", "-prof"];

export type Purpose = "sdist" | "upload";

type Finding = string | false | undefined;

/** Warns of what is doubtful, and throws with all that is unacceptable. */
export function checkPackage(cabal: CabalText, files: Files, purpose: Purpose, emit: Emit): void {
  const { name, file } = cabal.description;
  const place = { file };
  for (const text of doubts(cabal)) {
    if (text) emit({ kind: "message", level: "warning", text, place });
  }
  const found = [...faultsOfDescription(cabal), ...faultsOfFiles(cabal, files)].filter(Boolean);
  // Such an archive builds, and `cabal check` passes it. Only Hackage's own check refuses it.
  const foreign = [...files.keys()].filter((path) => /\P{ASCII}/u.test(path))
    .map((path) => `The name \`${path}\` is not portable: Hackage takes only names in ASCII.`);
  if (purpose === "upload" || found.length > 0) found.push(...foreign);
  else for (const text of foreign) emit({ kind: "message", level: "warning", text, place });
  if (found.length === 0) return;
  const lines = [`Cannot publish \`${name}\`: Hackage would refuse it`, ...new Set(found)];
  throw new CairnError("S-6439", lines.join("\n  "), {
    place,
    hint: "`--ignore-check` skips these checks.",
  });
}

function doubts(cabal: CabalText): Finding[] {
  const { licenseFiles, formatVersion, components } = cabal.description;
  const isModern = isAtLeast(formatVersion, 1, 10);
  const lacksLanguage = isModern && !isAtLeast(formatVersion, 3, 4) &&
    components.some(({ block }) => !allSettings(block).some(({ language }) => language));
  return [
    ...["category", "maintainer", "synopsis", "description"].map((field) =>
      !cabal.header(field) && `The package has no \`${field}\``
    ),
    licenseFiles.length === 0 && "The package has no `license-file`",
    !isModern && "Hackage takes new packages only with `cabal-version: 1.10` or later",
    lacksLanguage && "Hackage wants a `default-language` in every component",
    cabal.header("x-revision") && "Hackage takes no new package that has an `x-revision`",
  ];
}

function faultsOfDescription(cabal: CabalText): Finding[] {
  const { license, components } = cabal.description;
  const always = components.map(({ block }) => block.settings);
  const isBaseOpen = components.some(({ kind, block }) => {
    const uses = allSettings(block).flatMap((layer) => layer.dependencies ?? [])
      .filter((dependency) => dependency.package === "base");
    return kind === "library" && uses.length > 0 && !uses.some(({ range }) => hasUpperBound(range));
  });
  const options = always.flat().flatMap((layer) => layer.ghcOptions ?? []);
  return [
    components.length === 0 && "It has no library, executable, test suite or benchmark.",
    ["", "NONE"].includes(license) && "It has no `license`.",
    !cabal.header("synopsis") && !cabal.header("description") &&
    "It has neither a `synopsis` nor a `description`.",
    isBaseOpen && "Its dependency on `base` has no upper bound, such as `base <5`.",
    ...DEVELOPMENT_OPTIONS.filter((option) => options.includes(option)).map((option) =>
      `\`ghc-options: ${option}\` belongs under a manual flag that is off by default.`
    ),
  ];
}

function faultsOfFiles({ description }: CabalText, files: Files): Finding[] {
  const [first, second] = files.get(`${description.name}.cabal`)!.content;
  return [
    first === 0xef && second === 0xbb && "Its Cabal file starts with a byte-order mark.",
    description.buildType === "Custom" && !files.has("Setup.hs") && !files.has("Setup.lhs") &&
    "Its `build-type` is `Custom`, but it has no `Setup.hs`.",
    ...[...files.keys()].filter((path) => /[\p{Cc}<>:"|?*\\]/u.test(path)).map((path) =>
      `The name \`${path}\` is not portable: it must be valid on Windows.`
    ),
  ];
}
