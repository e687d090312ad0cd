/** Projects that depend on packages of a loopback Hackage, and what Cairn plans for them. */

import assert from "node:assert/strict";
import { parse } from "yaml";
import { cabalFile } from "../support/packages.ts";
import { dedent, ghcVersion, Sandbox } from "../support/sandbox.ts";

export const compilerOnly = `snapshot: ghc-${ghcVersion}\n`;

export const app = (needs, stanzas = {}) =>
  cabalFile("app", { library: { "build-depends": needs }, ...stanzas });

/** A project whose one library has the dependencies `needs`. */
export function project(hackage, projectFile, needs = "base", files = {}) {
  return new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": dedent(projectFile),
    "app.cabal": app(needs),
    ...files,
  });
}

/** The packages besides `app` that a build would compile, sorted. */
export async function planned(box, ...more) {
  const { stdout } = await box.succeeds(["build", "--dry-run", ...more]);
  const names = [...stdout.matchAll(/^([\w-]+):/gm)].map(([, name]) => name);
  return [...new Set(names)].filter((name) => name !== "app").sort();
}

export const refusal = async (box, args = "build --dry-run") => (await box.fails(args)).stderr;

export const lockOf = (box) => parse(box.read("stack.yaml.lock"));

export const forgetDownloads = (box) => box.write({ "../root/cairn/v1/sources": null });

export const asked = (hackage, pattern) => hackage.requests.filter((each) => pattern.test(each));

export const inFolder = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [`${folder}/${path}`, text]));

/** Serves HTTPS on the loopback interface, also under `names`, with the project's `cert.pem`. */
export async function serveSecurely(box, names, answer) {
  const subjects = ["IP:127.0.0.1", ...names.map((name) => `DNS:${name}`)];
  const command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes " +
    `-keyout key.pem -out cert.pem -subj /CN=test -addext subjectAltName=${subjects} ` +
    "-addext basicConstraints=critical,CA:FALSE";
  const made = await box.run(command.split(" "));
  assert.equal(made.code, 0, made.stderr);
  const identity = { cert: box.read("cert.pem"), key: box.read("key.pem") };
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {}, ...identity }, answer);
}

export async function shell(box, cwd, script) {
  const { code, stdout, stderr } = await box.run(["sh", "-ec", script], { cwd });
  assert.equal(code, 0, stderr);
  return stdout.trim();
}

export const COMMIT = "git add .; git commit -qm files; git rev-parse HEAD";
export const gitSettings = {
  "../home/.gitconfig":
    '[user]\nname = test\nemail = test@example.org\n[protocol "file"]\nallow = always\n',
};
