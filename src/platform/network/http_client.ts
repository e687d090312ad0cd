/** One HTTP exchange: the system's certificates, redirects, and who gets to see a token. */

import { describeCause, isMissing } from "../error.ts";

export interface HttpRequest {
  readonly method?: string;
  readonly body?: Uint8Array<ArrayBuffer> | string;
  /** An `authorization` header follows a redirect only to the same server. */
  readonly headers?: Readonly<Record<string, string>>;
  /** A redirect is then given as the answer, and not followed. */
  readonly staysPut?: boolean;
}

/** A failure that another attempt would only repeat. */
export class Refusal extends Error {}

const GITHUB_API = "https://api.github.com";
const MAX_REDIRECTS = 10;

/** Where Debian, Fedora, openSUSE, and Alpine and macOS keep the certificates that they trust. */
const CERTIFICATE_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/cert.pem",
];

const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g;

let secureClient: Deno.HttpClient | undefined;

/** Deno trusts only the roots that it ships, which leaves out a company's own. */
function clientFor(url: URL): Deno.HttpClient | undefined {
  if (url.protocol !== "https:") return undefined;
  return secureClient ??= clientTrusting(trustedCertificates());
}

/** Deno refuses all certificates for one that it cannot parse, so such a one is left out. */
function clientTrusting(bundles: string[]): Deno.HttpClient {
  const attempt = (caCerts: string[]) => {
    try {
      return Deno.createHttpClient({ caCerts });
    } catch {
      return undefined;
    }
  };
  const isSound = (certificate: string) => {
    using client = attempt([certificate]);
    return client !== undefined;
  };
  return attempt(bundles) ?? Deno.createHttpClient({
    caCerts: [...new Set(bundles.join("\n").match(CERTIFICATE))].filter(isSound),
  });
}

/** A bundle that is absent is passed over, and so is one of the system's that cannot be read. */
export function trustedCertificates(): string[] {
  const own = Deno.env.get("SSL_CERT_FILE");
  return [...own ? [own] : [], ...CERTIFICATE_BUNDLES].flatMap((path) => {
    try {
      return Deno.readTextFileSync(path) || [];
    } catch (cause) {
      if (path !== own || isMissing(cause)) return [];
      throw new Refusal(`\`SSL_CERT_FILE\` cannot be read: ${describeCause(cause)}`);
    }
  });
}

/** The credentials that the environment has for an address: only GitHub's API gets any. */
export function credentialsFor(
  url: URL,
  variable: (name: string) => string | undefined,
): string | undefined {
  const token = url.origin === GITHUB_API && (variable("GH_TOKEN") || variable("GITHUB_TOKEN"));
  return token ? `Bearer ${token.trim()}` : undefined;
}

/** The header for a token: `user:password` is basic authentication. */
export function authorization(token: string): string {
  if (/^(Basic|Bearer) /i.test(token)) return token;
  if (!token.includes(":")) return `Bearer ${token}`;
  return `Basic ${new TextEncoder().encode(token).toBase64()}`;
}

/** An address without the password that it may hold. */
export function showUrl(address: string): string {
  return address.replace(/^([a-z][a-z\d+.-]*:\/\/)[^/]*@/i, "$1");
}

/** Proxies come from `HTTP_PROXY`, `HTTPS_PROXY` and `NO_PROXY`, which `fetch` reads itself. */
export async function exchange(
  address: string,
  request: HttpRequest,
  signal: AbortSignal,
): Promise<Response> {
  let url = webUrl(address);
  let { method, body } = request;
  // Hashes describe the bytes as they are stored, so nothing may unpack them on the way.
  const headers = new Headers({ "user-agent": "cairn", "accept-encoding": "identity" });
  const credentials = credentialsFor(url, (name) => Deno.env.get(name));
  try {
    if (credentials) headers.set("authorization", credentials);
    for (const [name, value] of Object.entries(request.headers ?? {})) headers.set(name, value);
  } catch {
    // Deno's own message would quote the token.
    throw new Refusal("a token or header has a character that HTTP does not allow");
  }
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const options = { method, body, headers, signal, client: clientFor(url) };
    const response = await fetch(url, { ...options, redirect: "manual" });
    const location = response.headers.get("location");
    if (request.staysPut) return response;
    if (!location || ![301, 302, 303, 307, 308].includes(response.status)) return response;
    // This asks for a `GET` of another page, whose success would say nothing of the upload.
    if (response.status === 303 && method === "PUT") return response;
    await response.body?.cancel();
    const next = webUrl(location, url);
    if (url.protocol === "https:" && next.protocol !== "https:") {
      throw new Refusal("the server redirects from HTTPS to HTTP");
    }
    if (credentials || !isSameServer(url, next)) headers.delete("authorization");
    if (response.status < 307 && method === "POST") [method, body] = ["GET", undefined];
    url = next;
  }
  throw new Refusal("the server redirects without end");
}

/** A move from HTTP to HTTPS, each at its usual port, stays on the server. */
function isSameServer(from: URL, to: URL): boolean {
  return from.origin === to.origin || (from.host === to.host && to.port === "");
}

function webUrl(address: string, base?: URL): URL {
  const url = URL.parse(address, base);
  if (url && ["http:", "https:"].includes(url.protocol)) return url;
  throw new Refusal(`\`${showUrl(address)}\` is not an HTTP or HTTPS address`);
}
