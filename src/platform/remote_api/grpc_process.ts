/**
 * Makes gRPC calls for the Cairn that started it, until that one is gone.
 *
 * It is a process of its own because Deno 2.9's `node:http2` can crash beyond any `catch` when a
 * connection is ended with a GOAWAY frame (denoland/deno#36788), and no server may end a build.
 */

import grpc from "@grpc/grpc-js";
import { Buffer } from "node:buffer";
import { isIP } from "node:net";
import { checkServerIdentity, rootCertificates } from "node:tls";
import { once } from "../async/once.ts";
import { describeCause } from "../error.ts";
import { trustedCertificates } from "../network/http_client.ts";
import { type Packet, packetWriter, readPackets } from "./pipe.ts";

type Call = grpc.ClientDuplexStream<Buffer, Buffer>;

const LARGEST_MESSAGE = 64 * 2 ** 20;

export async function serveCalls(): Promise<void> {
  const send = packetWriter(Deno.stdout.writable);
  const calls = new Map<number, Call>();
  for await (const packet of readPackets(Deno.stdin.readable)) {
    const { call: id, path, data, end } = packet;
    const finish = (code: number, message: string) => {
      calls.delete(id);
      send({ call: id, status: { code, message } });
    };
    try {
      if (path) calls.set(id, start(packet, (data) => send({ call: id, data }), finish));
    } catch (error) {
      finish(grpc.status.UNKNOWN, describeCause(error));
    }
    const call = calls.get(id);
    if (data !== undefined) call?.write(Buffer.from(data, "base64"));
    if (end === "sent") call?.end();
    if (end === "cancelled") call?.cancel();
  }
}

/** On the wire, every kind of call is a stream in both directions. */
function start(
  { url, path, authorization }: Packet,
  onData: (data: string) => void,
  onEnd: (code: number, message: string) => void,
): Call {
  const headers = new grpc.Metadata();
  if (authorization) headers.set("authorization", authorization);
  const same = (bytes: Buffer) => bytes;
  const call = clientFor(url!).makeBidiStreamRequest(path!, same, same, headers);
  const drained = new Promise((resolve) => call.on("end", resolve));
  call.on("data", (bytes: Buffer) => onData(bytes.toString("base64")));
  // The status says the same.
  call.on("error", () => {});
  call.on("status", async ({ code, details }: grpc.StatusObject) => {
    if (code === grpc.status.OK) await drained;
    onEnd(code, details);
  });
  return call;
}

const clientFor = once((url: string): grpc.Client => {
  const { protocol, hostname, port } = new URL(url);
  const isSecure = protocol === "grpcs:";
  const host = hostname.replace(/^\[|\]$/g, "");
  const target = `${hostname}:${port || (isSecure ? 443 : 80)}`;
  return new grpc.Client(
    `dns:${target}`,
    isSecure ? credentialsFor(host) : grpc.credentials.createInsecure(),
    {
      // TLS may not announce an IP address as the server's name, which gRPC would have it do.
      ...isSecure && isIP(host) !== 0 && { "grpc.ssl_target_name_override": "unnamed.invalid" },
      "grpc.primary_user_agent": "cairn",
      "grpc.max_receive_message_length": LARGEST_MESSAGE,
      // With the default, a download would wait for a round trip after every 64 KiB.
      "grpc-node.flow_control_window": 8 * 2 ** 20,
      "grpc.service_config_disable_resolution": 1,
      "grpc.enable_channelz": 0,
    },
  );
});

/** Trusts what downloads trust, and only a certificate for this very host. */
function credentialsFor(host: string): grpc.ChannelCredentials {
  const roots = Buffer.from([...trustedCertificates(), ...rootCertificates].join("\n"));
  return grpc.credentials.createSsl(roots, null, null, {
    checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate),
  });
}
