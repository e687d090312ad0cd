/** Calls to one server, by way of a gRPC process. None waits for ever, or repeats the token. */

import { authorization } from "../network/http_client.ts";
import { GRPC_ARGUMENT, ownCommand } from "../process/launcher.ts";
import { signalChild, spawn } from "../process/process.ts";
import {
  decode,
  encode,
  type Messages,
  type Method,
  METHODS,
  type Request,
  type Response,
  type Status,
} from "./messages.ts";
import { type Packet, packetWriter, readPackets } from "./pipe.ts";

/** gRPC's names of statuses, in the order of their codes. */
const STATUSES = [
  ...["ok", "cancelled", "unknown", "invalid argument", "deadline exceeded", "not found"],
  ...["already exists", "permission denied", "resource exhausted", "failed precondition"],
  ...["aborted", "out of range", "unimplemented", "internal", "unavailable", "data loss"],
  "unauthenticated",
] as const;

export interface Address {
  /** `grpcs://host:port`, or `grpc://host:port` without TLS. */
  readonly url: string;
  readonly instance: string;
  readonly token?: string;
  /** How long the server may stay silent. */
  readonly timeoutMs: number;
}

/** The message is a clause that names the cause. */
export class ServerFailure extends Error {
  constructor(message: string, readonly status?: (typeof STATUSES)[number]) {
    super(message);
  }
}

export function hasStatus(error: unknown, ...statuses: (typeof STATUSES)[number][]): boolean {
  return error instanceof ServerFailure && statuses.includes(error.status!);
}

interface GrpcProcess {
  readonly child: Deno.ChildProcess;
  readonly send: (packet: Packet) => void;
  /** By call. Each hears nothing in the place of a packet if the process ends. */
  readonly listeners: Map<number, (packet?: Packet) => void>;
}

/** A transfer that falls below this rate, in bytes a millisecond, is given up. */
const SLOWEST_RATE = 50;
/** How often a call is made again after the process died under it. Every method allows that. */
const REPEATS = 2;

export class Connection {
  #process?: GrpcProcess;
  #calls = 0;
  #isClosed = false;

  constructor(readonly address: Address) {
    // gRPC's own message would quote the token.
    if (/[^ -~]/.test(address.token ?? "")) {
      throw new ServerFailure("the token has a character that HTTP does not allow");
    }
  }

  /** `bytes` is about how much is to travel, which takes its time. */
  async call<Name extends Method>(
    method: Name,
    request: Request<Name> | readonly Request<Name>[],
    signal: AbortSignal,
    bytes = 0,
  ): Promise<Response<Name>> {
    let answer: Response<Name> | undefined;
    await this.stream(method, request, (response) => answer = response, signal, bytes);
    if (!answer) throw new ServerFailure("the server gave no answer");
    return answer;
  }

  /** With `bytes` of `Infinity`, it may take any time. */
  async stream<Name extends Method>(
    method: Name,
    request: Request<Name> | readonly Request<Name>[],
    onResponse: (response: Response<Name>) => void,
    signal: AbortSignal,
    bytes: number,
  ): Promise<void> {
    const [path, requestType, responseType] = METHODS[method];
    const messages = ([request].flat() as Partial<Messages[typeof requestType]>[])
      .map((each) => encode(requestType, each));
    let isAnswered = false;
    const hear = (message: Uint8Array) => {
      isAnswered = true;
      onResponse(decode(responseType, message) as Response<Name>);
    };
    const allowance = this.address.timeoutMs + bytes / SLOWEST_RATE;
    for (
      let attempt = 0;
      !await this.#exchange(path, messages, hear, signal, allowance);
      attempt++
    ) {
      if (isAnswered || attempt === REPEATS) {
        throw new ServerFailure("the connection was lost", "unavailable");
      }
    }
  }

  failure({ code, message }: Status): ServerFailure {
    const { token } = this.address;
    // A server chooses its words, and may repeat what it was sent.
    const secrets = token ? [token, authorization(token)].map((it) => it.split(" ").at(-1)!) : [];
    const words = secrets.reduce((text, secret) => text.replaceAll(secret, "..."), message)
      .replace(/^No connection established\. Last error: (Error: )?|\.? ?Resolution note:.*/gs, "")
      .replace(/\p{Cc}+/gu, " ").trim().slice(0, 300);
    const status = STATUSES[code] ?? "unknown";
    return new ServerFailure(words ? `${status} (${words})` : status, status);
  }

  close(): void {
    this.#isClosed = true;
    if (this.#process) signalChild(this.#process.child, "SIGKILL");
  }

  /** Gives `false` if the process died before the call ended. */
  #exchange(
    path: string,
    messages: readonly Uint8Array[],
    hear: (message: Uint8Array) => void,
    signal: AbortSignal,
    allowanceMs: number,
  ): Promise<boolean> {
    signal.throwIfAborted();
    if (this.#isClosed) return Promise.resolve(false);
    const { url, token, timeoutMs } = this.address;
    const { send, listeners } = this.#process ??= this.#start();
    const call = this.#calls++;
    const { promise, resolve, reject } = Promise.withResolvers<boolean>();
    const stop = (cause: unknown) => {
      reject(cause);
      send({ call, end: "cancelled" });
    };
    const abort = () => stop(signal.reason);
    const expire = () =>
      stop(new ServerFailure(`it did not answer in full within ${timeoutMs / 1000} s`));
    const timer = allowanceMs === Infinity ? undefined : setTimeout(expire, allowanceMs);
    signal.addEventListener("abort", abort);
    listeners.set(call, (packet) => {
      try {
        if (packet?.data !== undefined) hear(Uint8Array.fromBase64(packet.data));
        else if (packet?.status?.code) reject(this.failure(packet.status));
        else resolve(packet !== undefined);
      } catch (error) {
        stop(error);
      }
    });
    send({ call, url, path, authorization: token && authorization(token) });
    for (const message of messages) send({ call, data: new Uint8Array(message).toBase64() });
    send({ call, end: "sent" });
    return promise.finally(() => {
      clearTimeout(timer);
      signal.removeEventListener("abort", abort);
      listeners.delete(call);
    });
  }

  /** It has a session of its own, so that it outlives a Ctrl-C and can cancel what is running. */
  #start(): GrpcProcess {
    const [program, ...words] = ownCommand();
    const child = spawn(
      { program: program!, arguments: [...words, GRPC_ARGUMENT] },
      { stdin: "piped", stdout: "piped", stderr: "null", detached: true },
    );
    const listeners: GrpcProcess["listeners"] = new Map();
    const listen = async () => {
      for await (const packet of readPackets(child.stdout)) listeners.get(packet.call)?.(packet);
    };
    listen().catch(() => signalChild(child, "SIGKILL")).then(() => {
      this.#process = undefined;
      for (const listener of listeners.values()) listener();
    });
    return { child, send: packetWriter(child.stdin), listeners };
  }
}
