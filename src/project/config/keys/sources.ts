/** Where snapshots and packages are downloaded from. */

import { key, optionalKey } from "../key.ts";
import {
  boolean,
  choice,
  fields,
  integer,
  list,
  sha256,
  type Shape,
  text,
  url,
} from "../shapes.ts";
import { standIn, works } from "../support.ts";

export interface PackageIndex {
  readonly downloadPrefix: string;
  readonly keyIds: readonly string[];
  readonly keyThreshold: number;
  readonly ignoreExpiry: boolean;
}

export const HACKAGE: PackageIndex = {
  downloadPrefix: "https://hackage.haskell.org/",
  keyIds: [
    "fe331502606802feac15e514d9b9ea83fee8b6ffef71335479a2e68d84adc6b0",
    "1ea9ba32c526d1cc91ab5e5bd364ec5e9e8cb67179a471872f6e26f0ae773d42",
    "0a5c7ea47cd1b15f01f5f51a33adda7e655bc0f0b0615baa8e271f4c3351e21d",
    "51f0161b906011b52c6613376b1ae937670da69322113a246a09f807c62f6921",
    "d26e46f3b631aae1433b89379a6c68bd417eb5d1c408f0643dcc07757fece522",
    "c7de58fc6a224b92b5b513f26fbb8b370f2d97c7cfe0075a951314a55734be93",
  ],
  keyThreshold: 3,
  ignoreExpiry: true,
};

const security = fields("`keyids` and `key-threshold`", ({ optional, required }) => ({
  keyIds: required("keyids", list(sha256)),
  keyThreshold: required("key-threshold", integer(0)),
  ignoreExpiry: optional("ignore-expiry", boolean) ?? true,
}));

const index = fields("a mapping with `download-prefix`", ({ optional }): PackageIndex => ({
  ...HACKAGE,
  downloadPrefix: optional("download-prefix", url) ?? HACKAGE.downloadPrefix,
  ...optional("hackage-security", security),
}));

/** The older `package-indices` is a list, of which one entry was ever used. */
const packageIndex: Shape<PackageIndex> = {
  expected: index.expected,
  read: (node, reading) =>
    index.read(node.kind === "list" && node.items.length === 1 ? node.items[0]! : node, reading),
};

const STACKAGE = "https://raw.githubusercontent.com/commercialhaskell";

export const sourceKeys = {
  "cairn.lock-file": optionalKey(
    choice("read-write", "read-only", "ignore", "error-on-write"),
    "How `stack.yaml.lock` is used.",
    works,
    { flag: "--lock-file MODE" },
  ),
  "package-index": key(
    packageIndex,
    HACKAGE,
    "The package index, and the keys that sign it.",
    standIn,
    { alias: "package-indices" },
  ),
  "snapshot-location-base": key(
    text,
    `${STACKAGE}/stackage-snapshots/master/`,
    "Where LTS and Nightly snapshots are.",
    standIn,
    { flag: "--snapshot-location-base URL" },
  ),
  "urls.latest-snapshot": key(
    url,
    "https://stackage-haddock.haskell.org/snapshots.json",
    "The list of the newest snapshots.",
    standIn,
  ),
  "urls.recent-snapshots": key(
    url,
    "https://www.stackage.org/api/v1/snapshots",
    "The list of recent snapshots.",
    standIn,
  ),
  "global-hints-location.url": key(
    url,
    `${STACKAGE}/stackage-content/master/stack/global-hints.yaml`,
    "The list of packages that come with each GHC.",
    standIn,
  ),
  "global-hints-location.filepath": optionalKey(
    text,
    "That list as a file, relative to the Stack root.",
    works,
  ),
  "connection-count": key(integer(1), 8, "How many downloads run at once.", works),
  "casa.enable": key(boolean, true, "Ask a Casa server for files by their hash.", standIn),
  "casa.repo-prefix": key(url, "https://casa.stackage.org", "The Casa server.", standIn, {
    alias: "casa-repo-prefix",
  }),
  "casa.max-keys-per-request": key(
    integer(1),
    1280,
    "How many files one request to Casa asks for.",
    standIn,
  ),
};
