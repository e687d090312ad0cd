import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { Hackage, library, sha256, tarball } from "../support/hackage.ts";
import { compilerOnly, inFolder, lockOf, project, serveSecurely } from "./support.ts";

const COMMIT = "a5f4f30f01366738f913968163d856366d7e0342";
const HOSTS = ["github.com", "codeload.github.com", "api.github.com", "api.github.com.example"];

/** An HTTPS proxy that leads every tunnel to one loopback port, whichever host it is asked for. */
async function proxyTo(port) {
  const targets = [];
  const server = createServer((client) =>
    client.once("data", (request) => {
      targets.push(request.toString().split(" ")[1]);
      client.write("HTTP/1.1 200 OK\r\n\r\n");
      const onward = connect(port, "127.0.0.1");
      client.on("error", () => onward.destroy()).pipe(onward);
      onward.on("error", () => client.destroy()).pipe(client);
    })
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  return { url, targets, [Symbol.asyncDispose]: () => once(server.close(), "close") };
}

Deno.test("`github` gets an archive, and a token reaches the API alone, before any redirect", async () => {
  await using hackage = new Hackage();
  using box = project(hackage, compilerOnly);
  const archive = tarball(`tools-${COMMIT}`, {
    ...inFolder("a", library("acme")),
    ...inFolder("b", library("bolt")),
  });
  const written = `https://github.com/user/tools/archive/${COMMIT}.tar.gz`;
  const stored = `https://codeload.github.com/user/tools/tar.gz/${COMMIT}`;
  const redirects = {
    [written]: stored,
    "https://api.github.com/renamed": "https://api.github.com/tarball",
    "https://api.github.com/tarball": stored,
  };
  const seen = [];
  await using server = await serveSecurely(box, HOSTS, ({ url, headers }) => {
    seen.push([url, headers.get("authorization")]);
    return url in redirects ? Response.redirect(redirects[url]) : new Response(archive);
  });
  await using proxy = await proxyTo(server.addr.port);
  const requestsFor = async (origin, tokens = { GH_TOKEN: "secret", GITHUB_TOKEN: "other" }) => {
    seen.length = 0;
    box.write({ "stack.yaml": `${compilerOnly}extra-deps: [{ ${origin}, subdirs: [a, b] }]` });
    const trust = { HTTPS_PROXY: proxy.url, NO_PROXY: "", SSL_CERT_FILE: box.path("cert.pem") };
    const env = { ...trust, ...tokens };
    const { stdout, stderr } = await box.succeeds("--verbose config build-files", { env });
    assert.doesNotMatch(stdout + stderr + box.read("stack.yaml.lock"), /secret/);
    return seen;
  };

  // No real host is named until the proxy is known to take all HTTPS.
  await requestsFor(`url: "https://127.0.0.1:${server.addr.port}/"`);
  assert.deepEqual(proxy.targets, [`127.0.0.1:${server.addr.port}`]);

  assert.deepEqual(await requestsFor(`github: user/tools, commit: ${COMMIT}`), [
    [written, null],
    [stored, null],
  ]);
  const { original, completed } = lockOf(box).packages[1];
  assert.deepEqual(original, { subdir: "b", url: written });
  assert.deepEqual([completed.name, completed.sha256], ["bolt", sha256(archive)]);

  assert.deepEqual(await requestsFor('url: "https://api.github.com/renamed"'), [
    ["https://api.github.com/renamed", "Bearer secret"],
    ["https://api.github.com/tarball", null],
    [stored, null],
  ]);
  const second = { GH_TOKEN: "", GITHUB_TOKEN: "secret" };
  assert.deepEqual(await requestsFor('url: "https://api.github.com/tarball"', second), [
    ["https://api.github.com/tarball", "Bearer secret"],
    [stored, null],
  ]);
  const alike = "https://api.github.com.example/";
  assert.deepEqual(await requestsFor(`url: "${alike}"`), [[alike, null]]);
});
