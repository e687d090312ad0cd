/** How Cairn and its gRPC process talk: a line of JSON for each step of a call. */

import type { Status } from "./messages.ts";

/** A call has its `path` first. Then each side sends its `data`, and one of them ends it. */
export interface Packet {
  readonly call: number;
  readonly path?: string;
  readonly url?: string;
  readonly authorization?: string;
  /** One message, in Base64. */
  readonly data?: string;
  /** From Cairn: it has sent all of its messages, or wants no more of the server's. */
  readonly end?: "sent" | "cancelled";
  /** From the server. */
  readonly status?: Status;
}

/** If the other side is gone, its reader finds that out. */
export function packetWriter(stream: WritableStream<Uint8Array>): (packet: Packet) => void {
  const writer = stream.getWriter();
  return (packet) => {
    writer.write(new TextEncoder().encode(`${JSON.stringify(packet)}\n`)).catch(() => {});
  };
}

export async function* readPackets(stream: ReadableStream<Uint8Array>): AsyncGenerator<Packet> {
  const decoder = new TextDecoder();
  let partial = "";
  for await (const chunk of stream) {
    const [first, ...rest] = decoder.decode(chunk, { stream: true }).split("\n");
    const lines = [partial + first, ...rest];
    partial = lines.pop()!;
    for (const line of lines) yield JSON.parse(line);
  }
}
