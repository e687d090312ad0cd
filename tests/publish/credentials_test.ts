import assert from "node:assert/strict";
import { answerChallenge } from "../../src/commands/publish/digest.ts";
import { Hackage } from "../../src/commands/publish/hackage.ts";
import { quoteForShell } from "../../src/platform/process/process.ts";
import { projectFile } from "../support/packages.ts";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";
import { acme } from "./package.ts";
import { KEY, LOGIN, UploadServer } from "./server.ts";

const SAVED = "../root/cairn/v1/credentials.json";
const UPLOAD = "upload . --candidate";
const typed = `${LOGIN.username}\n${LOGIN.password}\n`;

Deno.test("the answer to RFC 2617's example is the one in the RFC", () => {
  const challenge = 'Basic realm="x", Digest realm="testrealm@host.com", qop="auth,auth-int", ' +
    'nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093", opaque="5ccc069c403ebaf9f0171e9517f40e41"';
  const login = { username: "Mufasa", password: "Circle Of Life" };
  const request = { method: "GET", uri: "/dir/index.html" };
  const answer = answerChallenge(challenge, login, request, "0a4f113b");
  assert.match(answer, /response="6629fae49393a05397450978507c4ef1"/);
  assert.equal(answerChallenge('Basic realm="x"', login, request), undefined);
});

Deno.test("a key is refused for an address that is neither HTTPS nor this machine", () => {
  const connect = (url) => {
    const configuration = { get: () => url, place: () => undefined };
    return new Hackage({ configuration }, { kind: "key", key: KEY }, false);
  };
  assert.throws(() => connect("http://hackage.invalid/"), /unencrypted/);
  assert.doesNotThrow(() => connect("https://hackage.invalid/"));
});

Deno.test("a name and password from variables are sent as a digest, and never saved", async () => {
  await using server = new UploadServer({ takesPasswords: true });
  using box = new Sandbox({ ...server.configuration(), ...acme() });
  const env = { HACKAGE_USERNAME: LOGIN.username, HACKAGE_PASSWORD: LOGIN.password };
  const { stderr } = await box.succeeds(`${UPLOAD} --verbose`, { env, input: "y\n" });
  assert.deepEqual(server.requests, [
    "POST /packages/candidates/",
    "POST /packages/candidates/ Digest",
  ]);
  assert.ok(!stderr.includes(LOGIN.password) && !box.exists(SAVED));
  const wrong = await box.fails(UPLOAD, { env: { ...env, HACKAGE_PASSWORD: "wrong" } });
  assert.match(wrong.stderr, /refused the credentials[^]*`HACKAGE_PASSWORD`/);
  assert.match((await box.fails(UPLOAD)).stderr, /no user name and password[^]*`HACKAGE_KEY`/);
});

Deno.test("a typed password is saved on request, for its owner and its server alone", async () => {
  await using server = new UploadServer({ takesPasswords: true });
  await using other = new UploadServer({ takesPasswords: true });
  using box = new Sandbox({ ...server.configuration(), ...acme() });
  await box.fails(UPLOAD, { input: "alice\nwrong\ny\n" });
  await box.succeeds(UPLOAD, { input: `${typed}n\n` });
  await box.succeeds(`${UPLOAD} --no-save-hackage-creds`, { input: `${typed}y\n` });
  assert.ok(!box.exists(SAVED));
  await box.succeeds(UPLOAD, { input: `${typed}y\n` });
  assert.equal(Deno.statSync(box.path(SAVED)).mode & 0o777, 0o600);
  await box.succeeds(UPLOAD);

  box.edit(SAVED, LOGIN.password, "changed");
  assert.match((await box.fails(UPLOAD)).stderr, /saved password has been removed/);
  assert.equal(box.read(SAVED), "{}");
  box.write({ "../root/upload/credentials.json": JSON.stringify(LOGIN) });
  await box.succeeds(UPLOAD);

  box.write({
    [SAVED]: JSON.stringify({ [new URL(server.url).origin]: LOGIN }),
    "stack.yaml": projectFile(["."], `hackage-base-url: ${other.url}`),
  });
  assert.match(
    (await box.fails(UPLOAD)).stderr,
    /Stack's saved password [^]*no user name and password/,
  );
  assert.deepEqual(other.requests, []);
});

/** Uploads in a terminal, and types the name and then `keys` as each is asked for. */
async function inTerminal(box, keys) {
  const command = [...cairnCommand, ...UPLOAD.split(" ")].map(quoteForShell).join(" ");
  const shell = `${command}; echo "code $?"; stty -a`;
  const child = box.start(["script", "-qc", shell, "/dev/null"], {
    stdin: "piped",
    stderr: "null",
  });
  const keyboard = child.stdin.getWriter();
  const answers = [["User name", "alice\r"], ["Password", keys]];
  let screen = "";
  for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
    screen += text;
    if (answers.length === 0 || !screen.includes(answers[0][0])) continue;
    await keyboard.write(new TextEncoder().encode(answers.shift()[1]));
  }
  await Promise.all([keyboard.close(), child.status]);
  return screen;
}

Deno.test("a terminal hides the password, and echoes again even after Ctrl-C", async () => {
  await using server = new UploadServer({ takesPasswords: true });
  using box = new Sandbox({ ...server.configuration("save-hackage-creds: false"), ...acme() });
  assert.match(await inTerminal(box, "abc\x03"), /code 130[^]* echo /);
  assert.deepEqual(server.requests, []);
  const screen = await inTerminal(box, `x\x15${LOGIN.password}é\x7f\r`);
  assert.match(screen, /alice[^]*code 0[^]* echo /);
  assert.doesNotMatch(screen, /ssword: 1/);
});

Deno.test("Hackage's refusal of any password is explained, and the saved one is kept", async () => {
  await using server = new UploadServer();
  const saved = JSON.stringify({ [new URL(server.url).origin]: LOGIN });
  using box = new Sandbox({ ...server.configuration(), ...acme(), [SAVED]: saved });
  assert.match((await box.fails(UPLOAD)).stderr, /403, since [^]*`HACKAGE_KEY` to an API token/);
  assert.deepEqual(server.requests, ["POST /packages/candidates/"]);
  assert.equal(box.read(SAVED), saved);
  await box.succeeds(UPLOAD, { env: { HACKAGE_KEY: KEY } });
});
