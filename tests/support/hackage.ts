/**
 * A loopback Hackage with signed metadata, snapshots and faults on demand.
 *
 *     await using hackage = new Hackage();
 *     hackage.publish(library("acme"));
 *     hackage.snapshot("lts-1.0", ["acme-1.0"]);
 *     using box = new Sandbox({ ...hackage.configuration(), "stack.yaml": "snapshot: lts-1.0" });
 *
 * It shares no code with the product, so that it can check the product's hashes and signatures.
 * Its replies follow the sources of `hackage-server` and `hackage-security`.
 */

import { Buffer } from "node:buffer";
import { createHash, generateKeyPairSync, sign } from "node:crypto";
import { gzipSync } from "node:zlib";
import { cabalFile } from "./packages.ts";
import { dedent, ghcVersion } from "./sandbox.ts";

export const sha256 = (data) => createHash("sha256").update(data).digest("hex");

const bytesOf = (content) => Buffer.from(typeof content === "string" ? dedent(content) : content);
const isScript = (content) => bytesOf(content).toString().startsWith("#!");

/** The files of a package with one module: `acme` has `Acme`, whose `acme` is `"acme-1.0"`. */
export function library(name, { version = "1.0", ...fields } = {}) {
  const value = name.replaceAll("-", "_");
  const module = value[0].toUpperCase() + value.slice(1);
  return {
    [`${name}.cabal`]: cabalFile(name, {
      version,
      library: { "exposed-modules": module, ...fields },
    }),
    [`${module}.hs`]:
      `module ${module} where\n${value} :: String\n${value} = "${name}-${version}"\n`,
  };
}

/** A tar archive of `[path, content]` pairs. A content of `{ link }` makes a symbolic link. */
export function tar(entries) {
  const blocks = entries.flatMap(([path, content]) => {
    const body = bytesOf(typeof content.link === "string" ? "" : content);
    const header = Buffer.alloc(512);
    const octal = (at, width, value) =>
      header.write(value.toString(8).padStart(width - 1, "0"), at);
    header.write(path, 0, 100);
    octal(100, 8, isScript(body) ? 0o755 : 0o644);
    for (const [at, width] of [[108, 8], [116, 8], [136, 12]]) octal(at, width, 0);
    octal(124, 12, body.length);
    header.write(`        ${typeof content.link === "string" ? `2${content.link}` : "0"}`, 148);
    header.write("ustar\x0000", 257);
    header.write(`${header.reduce((sum, byte) => sum + byte).toString(8).padStart(6, "0")}\0`, 148);
    return [header, body, Buffer.alloc(-body.length & 511)];
  });
  return Buffer.concat([...blocks, Buffer.alloc(1024)]);
}

export function tarball(folder, files) {
  return gzipSync(
    tar(Object.entries(files).map(([path, content]) => [`${folder}/${path}`, content])),
  );
}

function renderTree(files) {
  const entries = Object.keys(files).sort().flatMap((path) => {
    const body = bytesOf(files[path]);
    const end = `${body.length}:${isScript(body) ? "X" : "N"}`;
    return [
      Buffer.from(`${path.length}:${path}`),
      Buffer.from(sha256(body), "hex"),
      Buffer.from(end),
    ];
  });
  return Buffer.concat([Buffer.from("map:"), ...entries]);
}

/** Canonical for values without control characters. */
const canonical = (value) =>
  JSON.stringify(
    value,
    (_, each) =>
      each?.constructor === Object
        ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => a < b ? -1 : 1))
        : each,
  );

const describe = (bytes) => ({
  length: bytes.length,
  hashes: { md5: createHash("md5").update(bytes).digest("hex"), sha256: sha256(bytes) },
});

function newKey() {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const raw = publicKey.export({ type: "spki", format: "der" }).subarray(-32);
  const description = { keytype: "ed25519", keyval: { public: raw.toString("base64") } };
  return { id: sha256(canonical(description)), description, privateKey };
}

export class Hackage {
  /** What is served, by path. Tests may add, replace and remove files. */
  files = new Map();
  /** Each request so far, as `GET /root.json`, with ` RANGE` after it if it had one. */
  requests = [];
  /** Awaited before each answer. It may give a `Response` to send instead. */
  intercept = (_request) => undefined;
  servesRanges = true;
  /** Hackage itself serves revisions by address; static mirrors do not. */
  servesRevisions = false;
  servesCasa = false;
  /** The addresses that `mirrors.json` lists from the next signing on. */
  mirrors = [];
  expires = "2099-01-01T00:00:00Z";

  #trusted = newKey();
  #keys = [this.#trusted];
  #rootVersion = 1;
  #version = 0;
  #index = [];
  #releases = new Map();
  #blobs = new Map();
  #faults = [];
  #server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    (request) => this.#answer(request),
  );
  url = `http://127.0.0.1:${this.#server.addr.port}/`;

  constructor() {
    this.sign();
  }

  /** The Stack root's `config.yaml`, to spread into a sandbox's files. Stack accepts it too. */
  configuration(more = "", security = "") {
    const text = dedent(`
      system-ghc: true
      install-ghc: false
      snapshot-location-base: ${this.url}
      casa-repo-prefix: ${this.url}
      urls: { latest-snapshot: "${this.url}snapshots.json" }
      global-hints-location: { url: "${this.url}global-hints.yaml" }
      package-index: &index
        download-prefix: ${this.url}
        hackage-security: { keyids: ["${this.#trusted.id}"], key-threshold: 1, ${security} }
      package-indices: [*index] # For Stack before 2.9.3.
    `);
    return { "../root/config.yaml": text + more };
  }

  /** Uploads packages, each given as its files. Gives the `name-version` of each. */
  publish(...packages) {
    const ids = packages.map((files) => {
      const cabal = Object.keys(files).find((path) => /^[^/]+\.cabal$/.test(path));
      const name = cabal.slice(0, -".cabal".length);
      const [, version] = /^version:\s*(\S+)/m.exec(bytesOf(files[cabal]));
      const id = `${name}-${version}`;
      const archive = tarball(id, files);
      const targets = { [`<repo>/package/${id}.tar.gz`]: describe(archive) };
      const signed = { _type: "Targets", version: 0, expires: null, targets };
      this.files.set(`package/${id}.tar.gz`, archive);
      this.#releases.set(id, { name, version, revisions: [] });
      this.#addRevision(id, files);
      this.#index.push([`${name}/${version}/package.json`, canonical({ signatures: [], signed })]);
      return id;
    });
    this.sign();
    return ids;
  }

  /** Publishes a revision, made by `change` from the text of the newest Cabal file. */
  revise(id, change) {
    const { name, revisions } = this.#releases.get(id);
    const cabal = `${name}.cabal`;
    const files = revisions.at(-1);
    this.#addRevision(id, { ...files, [cabal]: change(bytesOf(files[cabal]).toString()) });
    this.sign();
  }

  /** Adds any file to the index, such as `acme/preferred-versions`. */
  append(path, content) {
    this.#index.push([path, content]);
    this.sign();
  }

  /** A location that pins a revision, by default the newest, and its tree. */
  pin(id, revision = -1) {
    const { name, revisions } = this.#releases.get(id);
    const files = revisions.at(revision);
    const [cabal, tree] = [bytesOf(files[`${name}.cabal`]), renderTree(files)];
    return {
      hackage: `${id}@sha256:${sha256(cabal)},${cabal.length}`,
      "pantry-tree": { sha256: sha256(tree), size: tree.length },
    };
  }

  /** Serves `lts-1.0`, `nightly-2024-01-02` or a path, for the machine's GHC. Gives its URL. */
  snapshot(name, ids, more = {}) {
    const [, series, numbers] = /^(lts|nightly)-([\d.-]+)$/.exec(name) ?? [];
    const path = series ? `${series}/${numbers.split(/[.-]/).map(Number).join("/")}.yaml` : name;
    const packages = ids.map((id) => this.pin(id));
    const snapshot = { resolver: `ghc-${ghcVersion}`, packages, ...more };
    this.files.set(path, JSON.stringify(snapshot, null, 1));
    if (series) {
      const latest = { ...JSON.parse(this.files.get("snapshots.json") ?? "{}"), [series]: name };
      if (series === "lts") latest[name.split(".")[0]] = name;
      this.files.set("snapshots.json", JSON.stringify(latest));
    }
    return this.url + path;
  }

  /** Spoils the next answers for a path. A fault is a status, or `"cut"` for half of the body. */
  fail(path, ...faults) {
    this.#faults.push(...faults.map((fault) => ({ path, fault })));
  }

  /** Moves to a new key. With `isEndorsed`, the old key also signs the new root. */
  rotateKey(isEndorsed) {
    this.#keys = [newKey(), ...isEndorsed ? [this.#keys[0]] : []];
    this.#rootVersion++;
    this.sign();
  }

  /** Publishes the index with a new version of its metadata. */
  sign() {
    const put = (file, fields, keys = this.#keys.slice(0, 1)) => {
      const signed = { expires: this.expires, ...fields };
      const signatures = keys.map(({ id, privateKey }) => {
        const sig = sign(null, Buffer.from(canonical(signed)), privateKey).toString("base64");
        return { keyid: id, method: "ed25519", sig };
      });
      this.files.set(file, Buffer.from(canonical({ signatures, signed })));
    };
    const meta = (...files) =>
      Object.fromEntries(files.map((file) => [`<repo>/${file}`, describe(this.files.get(file))]));
    const version = ++this.#version;
    const role = { keyids: [this.#keys[0].id], threshold: 1 };
    const roles = ["root", "snapshot", "targets", "timestamp", "mirrors"].map((
      name,
    ) => [name, role]);
    this.files.set("01-index.tar", tar(this.#index));
    this.files.set("01-index.tar.gz", gzipSync(this.files.get("01-index.tar")));
    put("root.json", {
      _type: "Root",
      version: this.#rootVersion,
      keys: Object.fromEntries(this.#keys.map(({ id, description }) => [id, description])),
      roles: Object.fromEntries(roles),
    }, this.#keys);
    put("mirrors.json", {
      _type: "Mirrorlist",
      version,
      mirrors: this.mirrors.map((urlbase) => ({ urlbase })),
    });
    const listed = meta("root.json", "mirrors.json", "01-index.tar", "01-index.tar.gz");
    put("snapshot.json", { _type: "Snapshot", version, meta: listed });
    put("timestamp.json", { _type: "Timestamp", version, meta: meta("snapshot.json") });
  }

  [Symbol.asyncDispose]() {
    return this.#server.shutdown();
  }

  #addRevision(id, files) {
    const { name, version, revisions } = this.#releases.get(id);
    revisions.push(files);
    this.#index.push([`${name}/${version}/${name}.cabal`, files[`${name}.cabal`]]);
    for (const blob of [renderTree(files), ...Object.values(files).map(bytesOf)]) {
      this.#blobs.set(sha256(blob), blob);
    }
  }

  async #answer(request) {
    const path = new URL(request.url).pathname.slice(1);
    const range = request.headers.get("range");
    this.requests.push(`${request.method} /${path}${range ? ` ${range}` : ""}`);
    const intercepted = await this.intercept(request);
    if (intercepted) return intercepted;
    const at = this.#faults.findIndex((each) => each.path === path);
    const fault = at < 0 ? undefined : this.#faults.splice(at, 1)[0].fault;
    if (typeof fault === "number") return new Response("", { status: fault });
    if (path === "v1/pull" && this.servesCasa) return this.#pull(await request.bytes());

    const content = this.files.get(path) ??
      (this.servesRevisions ? this.#revision(path) : undefined);
    if (content === undefined) return new Response("", { status: 404 });
    const body = Buffer.from(content);
    if (fault === "cut") {
      const half = ReadableStream.from([body.subarray(0, body.length >> 1)]);
      return new Response(half, { headers: { "content-length": `${body.length}` } });
    }
    if (!this.servesRanges || !range) return new Response(body);
    const [, start, end] = /^bytes=(\d+)-(\d+)/.exec(range) ?? [];
    if (!end) return new Response("Invalid Range", { status: 400 });
    const headers = { "content-range": `bytes ${start}-${end}/${body.length}` };
    return new Response(body.subarray(Number(start), Number(end) + 1), { status: 206, headers });
  }

  #revision(path) {
    const [, id, number] = /^package\/([^/]+)\/revision(?:s\/\.json|\/(\d+)\.cabal)$/.exec(path) ??
      [];
    const { name, revisions } = this.#releases.get(id) ?? {};
    const texts = revisions?.map((files) => bytesOf(files[`${name}.cabal`]));
    if (number !== undefined) return texts?.[number];
    const upload = { time: "2024-01-02T03:04:05Z", user: "uploader" };
    return texts &&
      JSON.stringify(texts.map((text, number) => ({ number, sha256: sha256(text), ...upload })));
  }

  #pull(keys) {
    const parts = [];
    for (let at = 0; at < keys.length; at += 40) {
      const hash = Buffer.from(keys.subarray(at, at + 32));
      const blob = this.#blobs.get(hash.toString("hex"));
      if (blob) parts.unshift(hash, blob);
    }
    return new Response(Buffer.concat(parts));
  }
}
