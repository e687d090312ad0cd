import { join } from "node:path";
import { Hackage } from "../support/hackage.ts";
import { cabalFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

export const SHARED = "../root/cairn/v1";

/** A package with nothing to compile, which is the cheapest kind of entry. */
export const hollow = (name, fields = {}, files = {}) => ({
  [`${name}.cabal`]: cabalFile(name, { library: fields }),
  ...files,
});

/** A Hackage whose `lts-1.0` has these packages. */
export function mirror(...packages) {
  const hackage = new Hackage();
  hackage.servesCasa = true;
  hackage.snapshot("lts-1.0", hackage.publish(...packages));
  return hackage;
}

/** A machine with a root of its own. `more` is for its `config.yaml`. */
export function machine(hackage, variables = {}, files = {}, more = "") {
  const box = new Sandbox({
    ...hackage.configuration(more),
    "stack.yaml": "snapshot: lts-1.0\npackages: []\n",
    ...files,
  });
  Object.assign(box.variables, variables);
  return box;
}

export const namesIn = (box, folder) =>
  box.exists(folder) ? [...Deno.readDirSync(box.path(folder))].map(({ name }) => name).sort() : [];

/** The names of the packages in the store. */
export const stored = (box) => namesIn(box, `${SHARED}/store`).map((name) => name.split("-")[0]);

export const summaryOf = ({ stderr }) => /^Cache: (.*)/m.exec(stderr)?.[1];
export const warningsOf = ({ stderr }) => stderr.match(/^warning.*/gim) ?? [];

export function folderCache(box) {
  const folder = join(box.base, "shared cache");
  Deno.mkdirSync(folder);
  return `file://${folder}`;
}

/** A cache in memory. `intercept` may answer in its place. */
export class FakeCache {
  files = new Map();
  requests = [];
  intercept = (_request, _path) => undefined;
  #stop = new AbortController();
  #server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, signal: this.#stop.signal, onListen() {} },
    async (request) => {
      const path = new URL(request.url).pathname;
      const authorization = request.headers.get("authorization");
      this.requests.push({ method: request.method, path, authorization });
      const answer = await this.intercept(request, path);
      if (answer) return answer;
      if (request.method === "PUT") this.files.set(path, await request.bytes());
      const body = request.method === "PUT" ? "" : this.files.get(path);
      return new Response(body, { status: body === undefined ? 404 : 200 });
    },
  );
  url = `http://127.0.0.1:${this.#server.addr.port}/`;

  /** An answer that does not come while the server runs. */
  silence() {
    return new Promise((resolve) =>
      this.#stop.signal.addEventListener("abort", () => resolve(new Response()))
    );
  }

  [Symbol.asyncDispose]() {
    this.#stop.abort();
    return this.#server.finished;
  }
}
