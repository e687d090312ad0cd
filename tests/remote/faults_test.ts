import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { walk } from "../../src/platform/files/files.ts";
import { NOWHERE } from "../support/nowhere.ts";
import { cabalFile, prints, projectFile } from "../support/packages.ts";
import { cairnCommand } from "../support/sandbox.ts";
import { Relay, secure } from "./relay.ts";
import {
  client,
  localCompilations,
  realGhc,
  serverTest,
  summaryOf,
  warningsOf,
} from "./support.ts";

const hello = {
  "app.cabal": cabalFile("app", { "executable app": { "main-is": "Main.hs" } }),
  "Main.hs": 'main = putStrLn "hello"\n',
};

const pair = {
  "stack.yaml": projectFile(["lib", "app"]),
  "lib/lib.cabal": cabalFile("lib", { library: { "exposed-modules": "Lib" } }),
  "lib/Lib.hs": 'module Lib where\nword = "hello"\n',
  "app/app.cabal": cabalFile("app", {
    "executable app": { "main-is": "Main.hs", "build-depends": "lib" },
  }),
  "app/Main.hs": "import Lib\nmain = putStrLn word\n",
};

/** The build is good, was done here, and gave one warning. */
async function survives(box, cause, ...options) {
  const result = await prints(box, "hello", "--fast", "--force-dirty", ...options);
  const [warning, ...others] = warningsOf(result);
  assert.match(warning ?? result.stderr, cause);
  assert.deepEqual(others, []);
  assert.notEqual(localCompilations(box), 0);
  return result;
}

/** A client whose worker has a `ghc` that first runs some lines of shell. */
function withWorker(url, files, lines) {
  const box = client(url, files);
  box.edit("../root/config.yaml", '{"url"', `{"path":"${box.base}/worker","url"`);
  box.setWorker = (lines) =>
    box.write({ "../worker/ghc": `#!/bin/sh\nbase=${box.base}\n${lines}\nexec ${realGhc} "$@"\n` });
  box.setWorker(lines);
  return box;
}

/** Has the worker stop in the program's compilation. `reached` gives the id of its process. */
async function stalling(box) {
  await box.run(["mkfifo", `${box.base}/reached`]);
  box.setWorker('case "$*" in *Main.hs*) echo $$ >$base/reached; exec sleep 600 ;; esac');
  return { reached: Deno.readTextFile(`${box.base}/reached`).then(Number) };
}

Deno.test("a server that is not there costs one warning", async () => {
  using box = client(NOWHERE.replace("http", "grpc"), pair);
  await survives(box, /Cannot compile on `grpc:.*unavailable.*The build goes on here/);
});

Deno.test("only the user can name a server, and no password goes in its address", async () => {
  using box = client("none", hello);
  for (const [url, cause] of [["grpc://me:hush@a", /no user/], ["grpc://a/main", /no path/]]) {
    const { stderr } = await box.fails(["build", "--remote-url", url]);
    assert.match(stderr, cause);
    assert.doesNotMatch(stderr, /hush/);
  }
  const url = NOWHERE.replace("http", "grpc");
  box.edit("stack.yaml", "\n", `\ncairn: {remote: {url: "${url}"}}\n`);
  const { stderr } = await box.cairn("build --fast");
  assert.match(stderr, /cairn.remote.url/);
  assert.doesNotMatch(stderr, /Cannot compile on/);
});

serverTest("a build outlives a server that is killed half way", async (server) => {
  using box = withWorker(server.url, pair, "");
  const { reached } = await stalling(box);
  const [result] = await Promise.all([
    survives(box, /Cannot compile on/),
    reached.then(server.kill),
  ]);
  assert.equal(summaryOf(result), "1 executed, 0 from the server's cache");
});

serverTest("a build outlives a server that falls silent", async (server) => {
  using relay = new Relay(server);
  using box = withWorker(relay.url, pair, "");
  const { reached } = await stalling(box);
  reached.then(() => relay.onCall = () => "silence");
  box.variables.CAIRN_REMOTE_TIMEOUT = "3";
  await survives(box, /did not answer in full within 3 s/);
});

serverTest("an action is taken up again after gRPC has crashed", async (server) => {
  using relay = new Relay(server);
  using box = withWorker(relay.url, hello, 'case "$*" in *--make*) cat $base/gate ;; esac');
  await box.run(["mkfifo", `${box.base}/gate`]);
  const child = box.start([...cairnCommand, "build", "--fast"]);
  // This opens once the worker does.
  const gate = await Deno.open(`${box.base}/gate`, { write: true });
  const { stdout } = await box.run(["pgrep", "-P", `${child.pid}`, "-f", "grpc"]);
  const isResumed = Promise.withResolvers();
  relay.onCall = ({ method }) => void (/Execut/.test(method) && isResumed.resolve());
  box.write({ "../worker/ghc": null });
  assert.match(stdout, /^\d+\n$/);
  Deno.kill(Number(stdout), "SIGKILL");
  await isResumed.promise;
  gate.close();
  const stderr = new TextDecoder().decode((await child.output()).stderr);
  assert.match(summaryOf({ stderr }) ?? stderr, /^1 executed|1 from/);
  assert.deepEqual(warningsOf({ stderr }), []);
  assert.equal(localCompilations(box), 0);
});

serverTest("an interrupt ends the build and cancels the action", async (server) => {
  using relay = new Relay(server);
  using box = withWorker(relay.url, pair, "");
  const { reached } = await stalling(box);
  const child = box.start([...cairnCommand, "build", "--fast"]);
  await reached;
  child.kill("SIGINT");
  const { code, stderr } = await child.output();
  assert.equal(code, 130);
  assert.deepEqual(warningsOf({ stderr: new TextDecoder().decode(stderr) }), []);
  assert.equal(relay.of("CancelOperation").length, 1);
  assert.equal(localCompilations(box), 0);
});

serverTest("a worker's failure does not stick, and the code's is shown once", async (server) => {
  using box = withWorker(server.url, hello, 'case "$*" in *--make*) exit 137 ;; esac');
  const failed = await prints(box, "hello", "--fast");
  assert.match(warningsOf(failed).join(), /it failed on the worker, with exit code 137/);
  using other = client(server.url, hello, { path: `${box.base}/worker` });
  box.setWorker("");
  assert.equal(
    summaryOf(await other.succeeds("build --fast")),
    "1 executed, 0 from the server's cache",
  );

  other.write({ "Main.hs": "main = missing\n" });
  const result = await other.fails("build --fast");
  assert.equal(result.stderr.match(/Main.hs:1:8: error/g).length, 1, result.stderr);
  assert.deepEqual(warningsOf(result), []);
});

serverTest("the probe refuses a worker with another toolchain, or none", async (server) => {
  const saying = (from, to) =>
    `if [ "$1" = --info ]; then ${realGhc} --info | sed 's/${from}/${to}/'; exit; fi`;
  using box = withWorker(server.url, hello, saying('version","9', 'version","8'));
  await survives(box, /its worker has GHC `8\..*`, and this machine `9\./);
  box.setWorker(saying('"Tables next to code","YES', '"Tables next to code","NO'));
  await survives(box, /whose "Tables next to code" is `NO`/);
  box.setWorker("echo no such thing >&2; exit 127");
  await survives(box, /its worker cannot run GHC \(no such thing\)/);
});

serverTest("a result is refused if it has the worker's folder or header in it", async (server) => {
  const files = {
    ...hello,
    "Main.hs": "{-# LANGUAGE CPP #-}\n#include <system.h>\nmain = putStrLn WORD\n",
    "../system/system.h": '#define WORD "hello"\n',
  };
  const compiling = (word) =>
    `case "$*" in *--make*) echo "#define WORD \\"${word}\\"" >$base/system/system.h
      ${realGhc} -I$base/system "$@"; echo '#define WORD "hello"' >$base/system/system.h; exit ;; esac`;
  using box = withWorker(server.url, files, compiling("other"));
  box.edit("../bin/ghc", '"$@"', `"$@" $(case "$*" in *--make*) echo -I${box.base}/system; esac)`);
  await survives(box, /the worker has another `.*system.h`/);
  box.setWorker(compiling("$(pwd -P)"));
  await survives(box, /has the worker's folder in it/);
});

serverTest(
  "a damaged file or an output that was not asked for is never written",
  async (server) => {
    using relay = new Relay(server);
    using box = client(relay.url, hello);
    const replacing = (method, from, to) => (call, bytes) =>
      call.method === method
        ? Buffer.from(bytes.toString("latin1").replaceAll(from, to), "latin1")
        : bytes;
    relay.onResponse = replacing("BatchReadBlobs", "hello", "jello");
    await survives(box, /does not match its digest/);
    relay.onResponse = replacing("Execute", "report/folder", "project/extra");
    await survives(box, /an output that was not asked for/);
    assert.ok(!box.exists("extra"));
  },
);

serverTest("TLS, the token, the instance and the platform all reach the server", async (server) => {
  using keys = client("none", {});
  using relay = new Relay(server);
  using front = await secure(relay, keys, "DNS:localhost");
  relay.onCall = ({ authorization }) =>
    authorization === "Bearer sesame" ? undefined : { code: 16, details: `not ${authorization}` };
  const settings = { instance: "team", platform: { OSFamily: "linux" } };
  using box = client(`grpcs://localhost:${front.port}`, hello, settings);
  box.variables.CAIRN_REMOTE_TOKEN = "hushed";
  await survives(box, /Cannot compile on `grpcs:/);
  box.variables.SSL_CERT_FILE = keys.path("cert.pem");
  await survives(box, /Cannot compile on/, `--remote-url=grpcs://127.0.0.1:${front.port}`);
  assert.deepEqual(relay.calls, [], "the token went to a server that is not trusted");

  const denied = await survives(box, /unauthenticated/, "--verbose");
  assert.match(denied.stderr, /Check `CAIRN_REMOTE_TOKEN`/);
  assert.doesNotMatch(denied.stderr, /hushed/);

  box.variables.CAIRN_REMOTE_TOKEN = "sesame";
  const result = await prints(box, "hello", "--fast", "--force-dirty", "--verbose");
  assert.equal(summaryOf(result), "1 executed, 0 from the server's cache", result.stderr);
  const sent = Buffer.concat(relay.calls.flatMap(({ requests }) => requests)).toString("latin1");
  assert.match(sent, /OSFamily..linux/s);
  for (const { requests } of relay.of("Execute")) assert.ok(requests[0].includes("team"));
  const saved = walk(box.base).map((name) => box.read(`../${name}`));
  for (const text of [sent, result.stderr, ...saved]) assert.ok(!text.includes("sesame"));
}, ["--local-server-instance=team"]);

serverTest("a certificate may be for an IP address", async (server) => {
  using box = client("none", hello);
  using front = await secure(server, box, "IP:127.0.0.1");
  box.variables.SSL_CERT_FILE = box.path("cert.pem");
  const result = await prints(
    box,
    "hello",
    "--fast",
    `--remote-url=grpcs://127.0.0.1:${front.port}`,
  );
  assert.equal(summaryOf(result), "1 executed, 0 from the server's cache", result.stderr);
});

serverTest("remote jobs have a limit of their own, whatever `--jobs` says", async (server) => {
  const programs = ["a", "b", "c"].map((name) => [`executable ${name}`, { "main-is": "Main.hs" }]);
  const files = { ...hello, "app.cabal": cabalFile("app", Object.fromEntries(programs)) };
  // No compilation ends until two have begun.
  using box = withWorker(
    server.url,
    files,
    `case "$*" in *--make*)
    mkdir -p $base/begun/$$ $base/running/$$; ls $base/running | wc -l >>$base/counts
    until [ "$(ls $base/begun | wc -l)" -ge 2 ]; do sleep 0.05; done
    ${realGhc} "$@"; rmdir $base/running/$$; exit ;; esac`,
  );
  const result = await box.succeeds("build --fast --jobs 1 --remote-jobs 2 --timings");
  assert.equal(summaryOf(result), "3 executed, 0 from the server's cache");
  assert.equal(Math.max(...box.read("../counts").split("\n").map(Number)), 2);
  assert.match(
    box.read(/timings are in (.*)/.exec(result.stderr)[1].replace(box.project, ".")),
    /exe:c: compile/,
  );
});
