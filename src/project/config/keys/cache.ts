/** The team cache. What it holds is code that will run, so no project has a say in it. */

import { key, optionalKey } from "../key.ts";
import { boolean, integer, invalid, parseBoolean, scalar } from "../shapes.ts";
import { works } from "../support.ts";

export const NO_CACHE = "none";

const EXPECTED = "an `https`, `http`, `grpcs`, `grpc` or `file` URL, or `none`";

const address = scalar(EXPECTED, (text, reading, place) => {
  if (text === NO_CACHE) return text;
  if (/^[^/]*\/\/[^/]*@|[?#]/.test(text)) {
    const hint = "Put credentials in `CAIRN_CACHE_TOKEN`, which is never shown or saved.";
    throw invalid(reading, place, "the URL may have no user, password or query", hint);
  }
  return /^(https?:\/\/|grpcs?:\/\/[^/]|file:\/\/\/)/.test(text)
    ? URL.parse(text)?.href
    : undefined;
});

/** Variables are often set to `1` and `0`. */
const toggle = {
  ...scalar(boolean.expected, (text) => /^[01]$/.test(text) ? text === "1" : parseBoolean(text)),
  schema: { anyOf: [boolean.schema, { enum: [0, 1, "0", "1"] }] },
};

export const cacheKeys = {
  "cairn.cache.url": optionalKey(address, "The team's cache of compiled code.", works, {
    scope: "user",
    flag: "--cache-url URL",
    variable: "CAIRN_CACHE_URL",
  }),
  "cairn.cache.write": key(toggle, false, "Upload compiled dependencies to the cache.", works, {
    scope: "user",
    flag: "--[no-]cache-write",
    variable: "CAIRN_CACHE_WRITE",
  }),
  "cairn.cache.write-project": key(
    toggle,
    false,
    "Upload what is compiled of the project's own packages to the cache.",
    works,
    { scope: "user", flag: "--[no-]cache-write-project", variable: "CAIRN_CACHE_WRITE_PROJECT" },
  ),
  "cairn.cache.timeout": key(integer(1), 5, "How many seconds the cache may stay silent.", works, {
    scope: "user",
    flag: "--cache-timeout SECONDS",
    variable: "CAIRN_CACHE_TIMEOUT",
  }),
};
