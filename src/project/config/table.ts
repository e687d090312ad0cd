/** The table of keys, under the names that Stack gives them. A dot stands for nesting. */

import type { Key } from "./key.ts";
import { auditKeys } from "./keys/audit.ts";
import { buildKeys } from "./keys/build.ts";
import { cacheKeys } from "./keys/cache.ts";
import { cairnKeys } from "./keys/cairn.ts";
import { dockerKeys } from "./keys/docker.ts";
import { nixKeys } from "./keys/nix.ts";
import { outputKeys } from "./keys/output.ts";
import { projectKeys } from "./keys/project.ts";
import { publishingKeys } from "./keys/publishing.ts";
import { remoteKeys } from "./keys/remote.ts";
import { sourceKeys } from "./keys/sources.ts";
import { toolchainKeys } from "./keys/toolchain.ts";

const table = {
  ...projectKeys,
  ...buildKeys,
  ...sourceKeys,
  ...toolchainKeys,
  ...outputKeys,
  ...dockerKeys,
  ...nixKeys,
  ...publishingKeys,
  ...cairnKeys,
  ...cacheKeys,
  ...remoteKeys,
  ...auditKeys,
};

export type KeyName = keyof typeof table;
export type ValueOf<Name extends KeyName> = (typeof table)[Name] extends Key<infer T> ? T : never;

export const keys: Readonly<Record<KeyName, Key<unknown>>> = table;
export const keyNames = Object.keys(table) as readonly KeyName[];
