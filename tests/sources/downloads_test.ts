import assert from "node:assert/strict";
import { download, downloadBytes } from "../../src/platform/network/http.ts";
import { credentialsFor } from "../../src/platform/network/http_client.ts";
import { Hackage, library, sha256 } from "../support/hackage.ts";
import { Sandbox } from "../support/sandbox.ts";
import { serveSecurely } from "./support.ts";

const what = "the file";
const text = (bytes) => new TextDecoder().decode(bytes);

function serving(content) {
  const server = new Hackage();
  server.files.set("file", content);
  return server;
}

Deno.test("a cut connection, a 429 and a 500 are tried again, and leave no trace", async () => {
  await using server = serving("0123456789");
  using box = new Sandbox();
  server.fail("file", "cut", 429, 500);
  const progress = [];
  const onProgress = (...seen) => progress.push(seen);
  const result = await download(`${server.url}file`, box.path("to/file"), { what, onProgress });
  assert.equal(box.read("to/file"), "0123456789");
  assert.equal(result.sha256, sha256("0123456789"));
  assert.equal(server.requests.length, 4);
  assert.deepEqual(progress.at(-1), [10, 10]);
  assert.equal([...Deno.readDirSync(box.path("to"))].length, 1);
});

Deno.test("a 404 is final, and other failures are given up on in the end", async () => {
  await using server = serving("content");
  await assert.rejects(downloadBytes(`${server.url}absent`, { what }), /answered 404/);
  assert.equal(server.requests.length, 1);
  server.fail("file", 500, 503);
  await assert.rejects(downloadBytes(`${server.url}file`, { what, attempts: 2 }), /answered 503/);
});

Deno.test("a file with a wrong hash or too many bytes is never saved", async () => {
  await using server = serving("content");
  using box = new Sandbox();
  const get = (options) => download(`${server.url}file`, box.path("to/file"), { what, ...options });
  await assert.rejects(
    get({ expected: { sha256: sha256("other") } }),
    new RegExp(`the file .*${sha256("other")}.*${sha256("content")}`),
  );
  await assert.rejects(get({ limit: 3 }), /more than 3 bytes/);
  assert.deepEqual([...Deno.readDirSync(box.path("to"))], []);
});

Deno.test("a silent server times out, and a signal ends the wait", async () => {
  await using server = serving("content");
  const gate = Promise.withResolvers();
  const controller = new AbortController();
  server.intercept = () => gate.promise;
  const url = `${server.url}file`;
  await assert.rejects(downloadBytes(url, { what, patienceMs: 20, attempts: 1 }), /was silent/);
  server.intercept = () => (controller.abort(new Error("stopped")), gate.promise);
  await assert.rejects(downloadBytes(url, { what, signal: controller.signal }), /^Error: stopped/);
  gate.resolve();
});

Deno.test("a token is not sent to GitHub's API without HTTPS, or at another port", () => {
  const sent = (url) => credentialsFor(new URL(url), () => "secret");
  const urls = ["https://api.github.com", "http://api.github.com", "https://api.github.com:8443"];
  assert.deepEqual(urls.map(sent), ["Bearer secret", undefined, undefined]);
});

Deno.test("an `authorization` header follows no redirect to another server", async () => {
  await using first = serving("");
  await using second = serving("content");
  const seen = [];
  first.intercept = ({ headers }) => {
    seen.push(headers.get("authorization"));
    return Response.redirect(`${second.url}file`);
  };
  second.intercept = ({ headers }) => void seen.push(headers.get("authorization"));
  const headers = { authorization: "Bearer secret" };
  assert.equal(text(await downloadBytes(`${first.url}file`, { what, headers })), "content");
  assert.deepEqual(seen, ["Bearer secret", null]);
});

Deno.test("a redirected `PUT` stays a `PUT`, with its body and, on the same server, its token", async () => {
  await using server = serving("a page");
  const request = { what, method: "PUT", body: "entry", headers: { authorization: "Bearer t" } };
  const stored = [];
  server.intercept = async (sent) => {
    const status = Number(sent.url.split("/").at(-1));
    if (status) return Response.redirect(`${server.url}file`, status);
    stored.push([sent.method, await sent.text(), sent.headers.get("authorization")]);
  };
  for (const status of [301, 302, 307, 308]) await downloadBytes(server.url + status, request);
  await assert.rejects(downloadBytes(`${server.url}303`, request), /answered 303/);
  assert.deepEqual(stored, Array(4).fill(["PUT", "entry", "Bearer t"]));
});

Deno.test("a password in an address is in no error", async () => {
  const server = serving("");
  const url = server.url.replace("//", "//user:secret@");
  const hides = ({ message }) => /Cannot download/.test(message) && !/secret/.test(message);
  await assert.rejects(downloadBytes(`${url}absent`, { what }), hides);
  await server[Symbol.asyncDispose]();
  await assert.rejects(downloadBytes(`${url}file`, { what, attempts: 1 }), hides);
});

Deno.test("downloads go through the proxy that the environment names", async () => {
  await using hackage = new Hackage();
  await using proxy = new Hackage();
  hackage.publish(library("acme"));
  proxy.files = hackage.files;
  using box = new Sandbox(hackage.configuration());
  const env = { HTTP_PROXY: proxy.url, NO_PROXY: undefined };
  assert.equal((await box.succeeds("list acme", { env })).stdout, "acme-1.0\n");
  assert.deepEqual(hackage.requests, []);
});

Deno.test("a server is trusted when the system's certificates vouch for it", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("acme")));
  using box = new Sandbox(hackage.configuration());
  await using server = await serveSecurely(box, [], () => {
    return new Response(hackage.files.get("lts/1/0.yaml"));
  });
  const list = `list acme --snapshot https://127.0.0.1:${server.addr.port}/`;
  assert.match((await box.fails(list)).stderr, /certificate[^]*`SSL_CERT_FILE`/);
  const { stderr } = await box.fails(list, { env: { SSL_CERT_FILE: box.project } });
  assert.match(stderr, /`SSL_CERT_FILE` cannot be read: Is a directory/);
  const env = { SSL_CERT_FILE: box.path("cert.pem") };
  assert.equal((await box.succeeds(list, { env })).stdout, "acme-1.0\n");

  const [begin, end] = ["BEGIN", "END"].map((word) => `-----${word} CERTIFICATE-----\n`);
  const damaged = `${begin}AAAA\n${end}${begin}!!!\n${end}${begin}AAAA\n`;
  box.write({ "cert.pem": damaged + box.read("cert.pem") + damaged });
  assert.equal((await box.succeeds(`${list}other`, { env })).stdout, "acme-1.0\n");
});
