/** Remote execution. The server gets sources and returns code, so no project has a say in it. */

import { key, optionalKey } from "../key.ts";
import { integer, invalid, record, scalar, text } from "../shapes.ts";
import { works } from "../support.ts";

export const NO_REMOTE = "none";

const address = scalar("a `grpcs` or `grpc` URL, or `none`", (text, reading, place) => {
  if (text === NO_REMOTE) return text;
  if (/^[^/]*\/\/[^/]*@|[?#]/.test(text)) {
    const hint = "Put credentials in `CAIRN_REMOTE_TOKEN`, which is never shown or saved.";
    throw invalid(reading, place, "the URL may have no user, password or query", hint);
  }
  const url = /^grpcs?:\/\/[^/]/.test(text) ? URL.parse(text) : null;
  if (url && url.pathname.length > 1) {
    const hint = "Put the name of an instance in `cairn.remote.instance`.";
    throw invalid(reading, place, "the URL may have no path", hint);
  }
  return url ? `${url.protocol}//${url.host}` : undefined;
});

export const remoteKeys = {
  "cairn.remote.url": optionalKey(address, "A Remote Execution API server to compile on.", works, {
    scope: "user",
    flag: "--remote-url URL",
    variable: "CAIRN_REMOTE_URL",
  }),
  "cairn.remote.instance": optionalKey(text, "The name of that server's instance.", works, {
    scope: "user",
    variable: "CAIRN_REMOTE_INSTANCE",
  }),
  "cairn.remote.platform": key(
    record(text, text),
    {},
    "The properties by which that server picks a worker.",
    works,
    { scope: "user", merge: "highest-last" },
  ),
  "cairn.remote.path": optionalKey(text, "Folders to put first on a worker's `PATH`.", works, {
    scope: "user",
  }),
  "cairn.remote.jobs": key(integer(1), 32, "How many actions may be sent at once.", works, {
    scope: "user",
    flag: "--remote-jobs JOBS",
    variable: "CAIRN_REMOTE_JOBS",
  }),
  "cairn.remote.threads": key(integer(1), 1, "How many threads GHC may use on a worker.", works, {
    scope: "user",
  }),
  "cairn.remote.timeout": key(
    integer(1),
    30,
    "How many seconds that server may be silent.",
    works,
    {
      scope: "user",
      variable: "CAIRN_REMOTE_TIMEOUT",
    },
  ),
};
