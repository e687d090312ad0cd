/** What tests put between Cairn and a real server. */

import hpack from "hpack.js";
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";

const hostname = "127.0.0.1";
const PREFACE_BYTES = 24;
const [DATA, HEADERS] = [0, 1];
const END_OF_STREAM_AND_HEADERS = 5;

/**
 * Passes HTTP/2 frames on, and lets a test see and change gRPC calls. It works on frames, since a
 * server made with Deno's `node:http2` would now and then crash the tests.
 */
export class Relay {
  /** Each has a `method`, an `authorization`, and the bytes of its `requests` so far. */
  calls = [];
  /** May give "silence", or a status to answer with. Either must then go for all later calls. */
  onCall = (_call) => undefined;
  /** Must keep the length. */
  onResponse = (_call, bytes) => bytes;
  #listener = Deno.listen({ hostname, port: 0 });
  url = `grpc://${hostname}:${this.#listener.addr.port}`;

  constructor(server) {
    forward(this.#listener, server, () => {
      const streams = new Map();
      const table = hpack.decompressor.create({ table: { size: 4096 } });
      return [
        frames(PREFACE_BYTES, (frame) => this.#request(frame, streams, table)),
        frames(0, (frame) => this.#response(frame, streams.get(frame.readUInt32BE(5)))),
      ];
    });
  }

  of(method) {
    return this.calls.filter((call) => call.method === method);
  }

  #request(frame, streams, table) {
    const [type, id, payload] = [frame[3], frame.readUInt32BE(5), frame.subarray(9)];
    if (type === DATA) streams.get(id).requests.push(payload);
    if (type !== HEADERS) return frame;
    table.write(payload);
    table.execute();
    const headers = {};
    for (let field; (field = table.read());) headers[field.name] = field.value;
    const { ":path": path, authorization } = headers;
    const call = { method: path.split("/").at(-1), authorization, requests: [] };
    streams.set(id, call);
    this.calls.push(call);
    call.answer = this.onCall(call);
    return frame;
  }

  #response(frame, call) {
    const [head, payload] = [frame.subarray(0, 9), frame.subarray(9)];
    if (!call?.answer) {
      return frame[3] === DATA ? Buffer.concat([head, this.onResponse(call, payload)]) : frame;
    }
    if (call.answer === "silence" || frame[3] !== HEADERS) return Buffer.alloc(0);
    const { code, details } = call.answer;
    call.answer = "silence";
    const fields = { ":status": "200", "grpc-status": `${code}`, "grpc-message": details };
    const literal = (text) => [text.length, ...Buffer.from(text)];
    const block = Object.entries(fields).flatMap((field) => [0, ...field.flatMap(literal)]);
    const flags = END_OF_STREAM_AND_HEADERS;
    return Buffer.from([0, 0, block.length, HEADERS, flags, ...head.subarray(5), ...block]);
  }

  [Symbol.dispose]() {
    this.#listener.close();
  }
}

/** Gives each frame to `change`, after some first bytes that are none. */
function frames(skipped, change) {
  let held = Buffer.alloc(0);
  return new TransformStream({
    transform(chunk, output) {
      held = Buffer.concat([held, chunk]);
      while (held.length >= 9) {
        const length = skipped || 9 + held.readUIntBE(0, 3);
        if (held.length < length) break;
        const frame = held.subarray(0, length);
        output.enqueue(skipped ? frame : change(frame));
        [held, skipped] = [held.subarray(length), 0];
      }
    },
  });
}

async function forward(listener, { url }, filters = () => [0, 1].map(() => new TransformStream())) {
  for await (const outer of listener) {
    const inner = await Deno.connect({ hostname, port: Number(new URL(url).port) });
    for (const socket of [outer, inner]) socket.setNoDelay?.(true);
    const [up, down] = filters();
    outer.readable.pipeThrough(up).pipeTo(inner.writable).catch(() => {});
    inner.readable.pipeThrough(down).pipeTo(outer.writable).catch(() => {});
  }
}

/** Puts TLS before a server, with a certificate for `names` that it leaves in the box as `cert.pem`. */
export async function secure(server, box, names) {
  const command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes " +
    `-keyout key.pem -out cert.pem -subj /CN=test -addext subjectAltName=${names} ` +
    "-addext basicConstraints=critical,CA:FALSE";
  const made = await box.run(command.split(" "));
  assert.equal(made.code, 0, made.stderr);
  const identity = { cert: box.read("cert.pem"), key: box.read("key.pem") };
  const listener = Deno.listenTls({ hostname, port: 0, alpnProtocols: ["h2"], ...identity });
  forward(listener, server);
  return { port: listener.addr.port, [Symbol.dispose]: () => listener.close() };
}
