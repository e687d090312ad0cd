/** The part of Hackage's API that takes uploads, on loopback. It shares no code with the product. */

import { createHash } from "node:crypto";

export const LOGIN = { username: "alice", password: "pässword: 1" };
export const KEY = "0123456789abcdef";

const md5 = (text) => createHash("md5").update(text).digest("hex");
const say = (status, text, headers) => new Response(text, { status, headers });

export class UploadServer {
  /** What was accepted, by the path at which Hackage would serve it. */
  stored = new Map();
  /** `POST /packages/ Digest`, with the scheme of the credentials if there were any. */
  requests = [];
  /** May give a `Response` to send instead, once the user is known. */
  intercept = (_request) => undefined;
  #server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (it) => this.#answer(it));
  url = `http://127.0.0.1:${this.#server.addr.port}/`;

  /** Hackage takes a password only from the clients that it lists. Older servers take it from any. */
  constructor({ takesPasswords = false } = {}) {
    this.takesPasswords = takesPasswords;
  }

  configuration(more = "") {
    const text = `system-ghc: true\ninstall-ghc: false\nhackage-base-url: ${this.url}\n${more}`;
    return { "../root/config.yaml": text };
  }

  async #answer(request) {
    const path = new URL(request.url).pathname;
    const authorization = request.headers.get("authorization") ?? "";
    const body = await request.bytes();
    this.requests.push(`${request.method} ${path} ${authorization.split(" ")[0]}`.trim());
    if (request.method === "GET") {
      return say(this.stored.has(path) ? 200 : 404, this.stored.get(path));
    }
    if (!this.takesPasswords && !authorization.startsWith("X-ApiKey ")) {
      return say(403, "Forbidden\nThis request fails CSRF protection checks.");
    }
    if (!isKnown(authorization, request.method, path)) {
      const challenge = 'Digest realm="Hackage", qop="auth", nonce="5f3a", opaque=""';
      return say(401, "Username or password incorrect", { "www-authenticate": challenge });
    }
    return this.intercept(request) ?? await this.#accept(request, path, body);
  }

  async #accept({ method, headers }, path, body) {
    const form = () => new Response(body, { headers }).formData();
    const route = `${method} ${path}`;
    if (/^POST \/packages\/(candidates\/)?$/.test(route)) {
      const file = (await form()).get("package");
      const isCandidate = path.includes("candidates");
      const at = `/package/${file.name.replace(".tar.gz", "")}/${
        isCandidate ? "candidate/" : ""
      }${file.name}`;
      if (this.stored.has(at) && !isCandidate) {
        return say(403, "This version of the package has already been uploaded.");
      }
      this.stored.set(at, await file.bytes());
      return say(200, "");
    }
    if (/^PUT \/package\/[^/]+\/(candidate\/)?docs$/.test(route)) {
      const kind = `${headers.get("content-type")} ${headers.get("content-encoding")}`;
      if (kind !== "application/x-tar gzip") return say(415, "Expected a compressed tar file");
      this.stored.set(path, body);
      return say(204, null);
    }
    const [, id] = /^POST \/package\/([^/]+)\/[^/]+\.cabal\/edit$/.exec(route) ?? [];
    if (!id) return say(404, "No such resource");
    const fields = await form();
    if (fields.has("publish") && /^x-revision: +1\r?$/m.test(fields.get("cabalfile"))) {
      this.stored.set(`/package/${id}/revision/1.cabal`, fields.get("cabalfile"));
    }
    return say(200, "<html></html>", { "content-type": "text/html" });
  }

  [Symbol.asyncDispose]() {
    return this.#server.shutdown();
  }
}

function isKnown(authorization, method, path) {
  if (!authorization.startsWith("Digest ")) return authorization === `X-ApiKey ${KEY}`;
  const { username, nonce, nc, cnonce, qop, uri, response } = Object.fromEntries(
    authorization.slice(7).split(", ").map((pair) => pair.replaceAll('"', "").split("=")),
  );
  const secret = md5(`${username}:Hackage:${LOGIN.password}`);
  return username === LOGIN.username && uri === path && qop === "auth" &&
    response === md5([secret, nonce, nc, cnonce, qop, md5(`${method}:${uri}`)].join(":"));
}
