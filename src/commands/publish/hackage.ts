/** Hackage's API for uploads. A request is never repeated after a failure, and never redirected. */

import { CairnError } from "../../platform/error.ts";
import { downloadBytes, DownloadError, reasonOf } from "../../platform/network/http.ts";
import { exchange, type HttpRequest, showUrl } from "../../platform/network/http_client.ts";
import { decodeText } from "../../platform/text/text.ts";
import type { Context } from "../../project/context.ts";
import { type Credentials, forget, TOKEN_HINT } from "./credentials.ts";
import { answerChallenge } from "./digest.ts";
import type { Distribution } from "./distribution.ts";

const PATIENCE_MS = 10 * 60 * 1000;
const LONGEST_QUOTE = 2000;
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

type Request = HttpRequest & { readonly method: string };

interface Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

export class Hackage {
  readonly #base: URL;

  constructor(
    private readonly context: Context,
    private readonly credentials: Credentials,
    private readonly isCandidate: boolean,
  ) {
    const { configuration } = context;
    this.#base = new URL(showUrl(configuration.get("hackage-base-url")).replace(/\/*$/, "/"));
    const isPrivate = this.#base.protocol === "https:" || LOOPBACK.test(this.#base.hostname);
    if (credentials.kind !== "key" || isPrivate) return;
    throw new CairnError(
      "C-4304",
      `Cannot upload: \`HACKAGE_KEY\` would travel to \`${this.#base}\` unencrypted`,
      {
        place: configuration.place("hackage-base-url"),
        hint: "Use an `https` address, or a user name and password.",
      },
    );
  }

  /** Gives `false` if the server has this version already. */
  async uploadPackage({ id, tarball }: Distribution): Promise<boolean> {
    const form = new FormData();
    form.set("package", new File([tarball], `${id}.tar.gz`, { type: "application/gzip" }));
    const path = this.isCandidate ? "packages/candidates/" : "packages/";
    const what = `\`${id}\``;
    const answer = await this.#send(what, path, await post(form, "text/plain"));
    if (answer.status === 403 && /already been uploaded/i.test(answer.text)) {
      this.#say("warning", `The server has ${what} already, and keeps that upload`);
      return false;
    }
    this.#expectSuccess(what, answer);
    const remarks = answer.status === 200 && this.#quote(answer);
    if (remarks) this.#say("warning", `The server remarks on ${what}:${remarks}`);
    this.#say("info", `Uploaded ${what}: ${this.#base}${this.#page(id)}`);
    return true;
  }

  async uploadDocumentation(id: string, body: Uint8Array<ArrayBuffer>): Promise<void> {
    const what = `the documentation of \`${id}\``;
    const headers = { "content-type": "application/x-tar", "content-encoding": "gzip" };
    const request = { method: "PUT", headers, body };
    this.#expectSuccess(what, await this.#send(what, `${this.#page(id)}/docs`, request));
    this.#say("info", `Uploaded ${what}: ${this.#base}${this.#page(id)}`);
  }

  async uploadRevision({ id, cabal }: Distribution, text: string): Promise<void> {
    const what = `the revision of \`${id}\``;
    const form = new FormData();
    form.set("cabalfile", text);
    form.set("publish", "on");
    const path = `package/${id}/${cabal.description.name}.cabal/edit`;
    this.#expectSuccess(what, await this.#send(what, path, await post(form, "text/html")));
    // The server also answers 200 to a revision that it refuses, with the form to try again.
    const published = await downloadBytes(`${this.#base}package/${id}/revision/1.cabal`, {
      what,
      signal: this.context.signal,
    }).catch((error) => {
      if (!(error instanceof DownloadError && error.status === 404)) throw error;
    });
    if (published && decodeText(published) === text.replaceAll("\r\n", "\n")) {
      return this.#say("info", `Uploaded ${what}`);
    }
    throw new CairnError("S-6108", `Cannot upload ${what}: the server did not publish it`, {
      hint: `The package itself is published. Add the bounds at ${this.#base}${path}`,
    });
  }

  #page(id: string): string {
    return `package/${id}${this.isCandidate ? "/candidate" : ""}`;
  }

  /** A password never leaves the machine: the request is sent again with a digest of it. */
  async #send(what: string, path: string, request: Request): Promise<Answer> {
    const { credentials } = this;
    const url = new URL(path, this.#base);
    const attempt = async (authorization?: string): Promise<Answer> => {
      const headers = {
        accept: "text/plain",
        ...request.headers,
        ...authorization && { authorization },
      };
      const signal = AbortSignal.any([this.context.signal, AbortSignal.timeout(PATIENCE_MS)]);
      try {
        const response = await exchange(url.href, { ...request, headers, staysPut: true }, signal);
        return { status: response.status, headers: response.headers, text: await response.text() };
      } catch (error) {
        this.context.signal.throwIfAborted();
        throw new CairnError(
          "S-6108",
          `Cannot upload ${what} to \`${this.#base}\`: ${reasonOf(error)}`,
        );
      }
    };
    if (credentials.kind === "key") return await attempt(`X-ApiKey ${credentials.key}`);
    const first = await attempt();
    if (first.status !== 401) return first;
    const challenge = first.headers.get("www-authenticate") ?? "";
    const target = { method: request.method, uri: url.pathname };
    const authorization = answerChallenge(challenge, credentials, target);
    if (authorization) return await attempt(authorization);
    throw new CairnError(
      "S-2256",
      `Cannot upload ${what}: the server does not offer Digest authentication`,
      { hint: TOKEN_HINT },
    );
  }

  #expectSuccess(what: string, answer: Answer): void {
    const { status, headers } = answer;
    // Hackage answers some good uploads by pointing to the new page.
    const next = URL.parse(headers.get("location") ?? "", this.#base);
    const showsPage = status === 303 && next?.href.startsWith(`${this.#base}package/`);
    if (status < 300 || showsPage) return;
    const fail = (cause: string, hint?: string): never => {
      const code = { 401: "S-2256", 403: "S-2804", 503: "S-4444" } as const;
      throw new CairnError(
        code[status as keyof typeof code] ?? "S-6108",
        `Cannot upload ${what}: ${cause}`,
        { hint },
      );
    };
    if (status < 400) {
      fail(
        `the server redirects to \`${next?.origin}\`, and credentials follow no redirect`,
        "If the server has moved, change `hackage-base-url`.",
      );
    }
    if (status === 401) {
      fail(
        "the server refused the credentials",
        forget(this.context.configuration, this.credentials),
      );
    }
    // Hackage's guard against forged requests lets a password through only from clients it lists.
    if (status === 403 && /CSRF/.test(answer.text)) {
      throw new CairnError(
        "C-2501",
        `Cannot upload ${what}: the server answered 403, since it takes a password only from clients that it lists, and Cairn is not among them`,
        { hint: TOKEN_HINT },
      );
    }
    fail(
      `the server answered ${status}${this.#quote(answer)}`,
      status >= 500
        ? "The upload may have arrived all the same: look before you repeat it."
        : undefined,
    );
  }

  /** The server's words as indented lines, without any secret that it may have echoed. */
  #quote({ headers, text }: Answer): string {
    const { credentials } = this;
    const secret = credentials.kind === "key" ? credentials.key : credentials.password;
    const words = headers.get("content-type")?.includes("html")
      ? text.replace(/<[^>]*>/g, "")
      : text;
    return words.replaceAll(secret, "[hidden]").slice(0, LONGEST_QUOTE).split("\n")
      .map((line) => line.replace(/\p{Cc}/gu, " ").trim()).filter(Boolean)
      .map((line) => `\n  ${line}`).join("");
  }

  #say(level: "info" | "warning", text: string): void {
    this.context.emit({ kind: "message", level, text });
  }
}

async function post(form: FormData, accept: string): Promise<Request> {
  const encoded = new Response(form);
  const headers = { accept, "content-type": encoded.headers.get("content-type")! };
  return { method: "POST", headers, body: await encoded.bytes() };
}
