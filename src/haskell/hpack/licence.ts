/** The `license` field: Cabal's old names, SPDX expressions, and what a licence file looks like. */

import { CairnError } from "../../platform/error.ts";
import { Cursor } from "../cabal/cursor.ts";

/** How formats before 2.2 spell it, if they can, and how later ones do. */
export interface Licence {
  readonly old?: string;
  readonly spdx: string;
}

const OLD_NAMES: ReadonlyMap<string, string> = new Map([
  ...["MIT", "ISC", "MPL-2.0", "Apache-2.0"].map((name) => [name, name] as const),
  ...["GPL", "LGPL", "AGPL", "Apache", "PublicDomain", "OtherLicense"]
    .map((name) => [name, `LicenseRef-${name}`] as const),
  ...[2, 3, 4].map((clauses) => [`BSD${clauses}`, `BSD-${clauses}-Clause`] as const),
  ...["GPL-2", "GPL-3", "LGPL-3", "AGPL-3"].map((name) => [name, `${name}.0-only`] as const),
  ["LGPL-2.1", "LGPL-2.1-only"],
  ["AllRightsReserved", "NONE"],
]);

/** The long licences are known by the title that they start with. */
const TITLES = {
  "GPL-2": "GNU General Public License, version 2, June 1991",
  "GPL-3": "GNU General Public License, version 3, 29 June 2007",
  "LGPL-2.1": "GNU Lesser General Public License, version 2.1, February 1999",
  "LGPL-3": "GNU Lesser General Public License, version 3, 29 June 2007",
  "AGPL-3": "GNU Affero General Public License, version 3, 19 November 2007",
  "MPL-2.0": "Mozilla Public License, version 2.0",
  "Apache-2.0": "Apache License, version 2.0, January 2004",
};

/**
 * The short ones are known by their clauses, and the first that fits wins. A file that is much
 * longer than the licence says something more, so Hpack makes no guess.
 */
const BSD = ["in source and binary forms", "possibility of such damage"];
const CLAUSES = [
  { name: "BSD4", longest: 1900, phrases: [...BSD, "all advertising materials"] },
  { name: "BSD3", longest: 1640, phrases: [...BSD, "to endorse or promote products"] },
  { name: "BSD2", longest: 1440, phrases: BSD },
  { name: "MIT", longest: 1210, phrases: ["hereby granted, free of charge", "other dealings"] },
  { name: "ISC", longest: 900, phrases: ["with or without fee is hereby granted", "tortious"] },
];

/** A name that is neither old nor SPDX stays as it is, for Cabal to judge. */
export async function parseLicence(name: string): Promise<Licence> {
  const renamed = OLD_NAMES.get(name);
  if (renamed) return { old: name, spdx: renamed };
  const spdx = name === "NONE" ? name : await parseExpression(name);
  return spdx ? { spdx } : { old: name, spdx: name };
}

/** The old name of the licence that a file holds. */
export function recogniseLicence(content: string): string | undefined {
  const letters = (text: string) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  const text = letters(content);
  const titled = Object.entries(TITLES).find(([, title]) => text.startsWith(letters(title)));
  if (titled) return titled[0];
  const short = CLAUSES.find(({ phrases }) =>
    phrases.every((each) => text.includes(letters(each)))
  );
  return short && content.length <= short.longest ? short.name : undefined;
}

/** The expression as Cabal prints it, which puts every choice in parentheses. */
async function parseExpression(source: string): Promise<string | undefined> {
  const [{ default: licences }, { default: exceptions }] = await Promise.all([
    import("spdx-license-ids/index.json", { with: { type: "json" } }),
    import("spdx-exceptions/index.json", { with: { type: "json" } }),
  ]);
  const cursor = new Cursor(source, "a licence", () => undefined);
  const identifier = (known: readonly string[]) => {
    const name = cursor.require(/[\w.-]+\+?/y, "an identifier");
    return known.includes(name.replace(/\+$/, "")) ? name : cursor.fail("it is unknown");
  };
  // Each gives its alternatives, so that a choice within a choice is flattened.
  const show = (choice: string[]) => (choice.length > 1 ? `(${choice.join(" OR ")})` : choice[0]!);
  const readChoice = (): string[] => cursor.separated("OR ", readAll).flat();
  const readAll = (): string[] => {
    const terms = cursor.separated("AND ", readTerm);
    return terms.length === 1 ? terms[0]! : [terms.map(show).join(" AND ")];
  };
  const readTerm = (): string[] => {
    if (cursor.take("(")) return cursor.enclosed(readChoice);
    const name = cursor.match(/(?:DocumentRef-[a-zA-Z\d.-]+:)?LicenseRef-[a-zA-Z\d.-]+/y) ??
      identifier(licences);
    return [cursor.take("WITH ") ? `${name} WITH ${identifier(exceptions)}` : name];
  };
  try {
    return show(cursor.whole(readChoice));
  } catch (error) {
    if (error instanceof CairnError) return undefined;
    throw error;
  }
}
