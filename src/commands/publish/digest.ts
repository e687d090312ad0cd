/** HTTP Digest authentication (RFC 2617), which is what Hackage asks of a name and password. */

import { createHash } from "../../platform/hash.ts";

export interface Login {
  readonly username: string;
  readonly password: string;
}

/** The `Authorization` header that answers a challenge, unless the challenge is of another kind. */
export function answerChallenge(
  challenge: string,
  { username, password }: Login,
  request: { readonly method: string; readonly uri: string },
  cnonce: string = crypto.randomUUID().replaceAll("-", ""),
): string | undefined {
  const [, parameters = ""] = /(?:^|,\s*)Digest\s+(.*)/is.exec(challenge) ?? [];
  const given = new Map<string, string>();
  for (const [, name, quoted, bare] of parameters.matchAll(/(\w+)=(?:"([^"]*)"|([^\s,]*))/g)) {
    // A later challenge in the same header has a realm too.
    if (!given.has(name!.toLowerCase())) given.set(name!.toLowerCase(), quoted ?? bare!);
  }
  const { realm, nonce, opaque, qop, algorithm = "MD5" } = Object.fromEntries(given);
  if (realm === undefined || !nonce || algorithm.toUpperCase() !== "MD5") return undefined;

  const md5 = (...parts: string[]) => createHash("md5").update(parts.join(":")).digest("hex");
  const isCounted = qop?.split(/\s*,\s*/).includes("auth");
  const count = "00000001";
  const response = md5(
    md5(username, realm, password),
    nonce,
    ...isCounted ? [count, cnonce, "auth"] : [],
    md5(request.method, request.uri),
  );
  const fields = Object.entries({ username, realm, nonce, uri: request.uri, response, opaque })
    .flatMap(([name, value]) => value === undefined ? [] : `${name}=${JSON.stringify(value)}`);
  if (isCounted) fields.push("qop=auth", `nc=${count}`, `cnonce="${cnonce}"`);
  return `Digest ${fields.join(", ")}`;
}
