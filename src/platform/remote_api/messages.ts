/**
 * The part of the Remote Execution API v2 that Cairn uses, with the messages of `ByteStream` and of
 * long-running operations. Only numbers and types travel, so enumerations are plain integers here.
 */

import protobuf from "protobufjs";
import { sha256 } from "../hash.ts";

const { root } = protobuf.parse(`
  syntax = "proto3";
  message Empty {}
  message Digest { string hash = 1; int64 size = 2; }
  message Status { int32 code = 1; string message = 2; }
  message Pair { string name = 1; string value = 2; }
  message Platform { repeated Pair properties = 1; }

  message Entry { string name = 1; Digest digest = 2; bool isExecutable = 4; }
  message Directory { repeated Entry files = 1; repeated Entry folders = 2; repeated Empty links = 3; }
  message Tree { bytes root = 1; repeated bytes children = 2; }

  message Command {
    repeated string arguments = 1; repeated string outputFiles = 3; repeated string outputFolders = 4;
    Platform platform = 5; repeated string outputs = 7;
  }
  message Action {
    Digest command = 1; Digest inputs = 2; bool isUncached = 7; bytes salt = 9; Platform platform = 10;
  }
  message OutputFolder { string name = 1; Digest tree = 3; }
  message ActionResult {
    repeated Entry files = 2; repeated OutputFolder folders = 3; int32 exitCode = 4;
    bytes stdout = 5; Digest stdoutDigest = 6; bytes stderr = 7; Digest stderrDigest = 8;
    repeated Empty fileLinks = 10; repeated Empty folderLinks = 11; repeated Empty links = 12;
  }
  message ExecuteRequest { string instance = 1; bool skipsCache = 3; Digest action = 6; }
  message ExecuteResponse { ActionResult result = 1; bool isCached = 2; Status status = 3; }
  message Named { string name = 1; }
  message Any { bytes value = 2; }
  message Operation { string name = 1; bool isDone = 3; Status error = 4; Any response = 5; }
  message ResultRequest { string instance = 1; Digest action = 2; ActionResult result = 3; }

  message Digests { string instance = 1; repeated Digest digests = 2; }
  message Blob { Digest digest = 1; bytes data = 2; Status status = 3; }
  message Upload { string instance = 1; repeated Blob blobs = 2; }
  message Receipt { Digest digest = 1; Status status = 2; }
  message Receipts { repeated Receipt receipts = 1; }
  message Blobs { repeated Blob blobs = 1; }
  message Chunk { bytes data = 10; }
  message Write { string name = 1; int64 offset = 2; bool isLast = 3; bytes data = 10; }
  message Written { int64 size = 1; }

  message CacheCapabilities { repeated int32 digestFunctions = 1; int64 batchBytes = 4; }
  message ExecutionCapabilities { bool isEnabled = 2; }
  message Capabilities { CacheCapabilities cache = 1; ExecutionCapabilities execution = 2; }
`);

export interface Digest {
  readonly hash: string;
  readonly size: number;
}

export interface Status {
  readonly code: number;
  readonly message: string;
}

export interface Entry {
  readonly name: string;
  readonly digest: Digest | null;
  readonly isExecutable?: boolean;
}

interface Platform {
  readonly properties: readonly { name: string; value: string }[];
}

interface Blob {
  readonly digest: Digest | null;
  readonly data: Uint8Array;
  readonly status?: Status | null;
}

/** As they are decoded: a field that was not sent is empty, zero or `null`. */
export interface Messages {
  Empty: Record<never, never>;
  Directory: { files: Entry[]; folders: Entry[]; links: unknown[] };
  Tree: { root: Uint8Array; children: Uint8Array[] };
  Command:
    & Record<"arguments" | "outputFiles" | "outputFolders" | "outputs", readonly string[]>
    & { platform: Platform };
  Action: Record<"command" | "inputs", Digest> & {
    isUncached: boolean;
    salt: Uint8Array;
    platform: Platform;
  };
  ActionResult:
    & { files: Entry[]; folders: { name: string; tree: Digest | null }[]; exitCode: number }
    & Record<"stdout" | "stderr", Uint8Array>
    & Record<"stdoutDigest" | "stderrDigest", Digest | null>
    & Record<"fileLinks" | "folderLinks" | "links", unknown[]>;
  ExecuteRequest: { instance: string; skipsCache: boolean; action: Digest };
  ExecuteResponse: {
    result: Messages["ActionResult"] | null;
    isCached: boolean;
    status: Status | null;
  };
  Named: { name: string };
  Operation: {
    name: string;
    isDone: boolean;
    error: Status | null;
    response: { value: Uint8Array } | null;
  };
  ResultRequest: { instance: string; action: Digest; result: Messages["ActionResult"] };
  Digests: { instance: string; digests: Digest[] };
  Upload: { instance: string; blobs: Blob[] };
  Receipts: { receipts: { status: Status | null }[] };
  Blobs: { blobs: Blob[] };
  Chunk: { data: Uint8Array };
  Write: { name: string; offset: number; isLast: boolean; data: Uint8Array };
  Written: { size: number };
  Capabilities: {
    cache: { digestFunctions: number[]; batchBytes: number } | null;
    execution: { isEnabled: boolean } | null;
  };
}

const API = "build.bazel.remote.execution.v2";

/** Each method's path, request and response. */
export const METHODS = {
  capabilities: [`/${API}.Capabilities/GetCapabilities`, "Named", "Capabilities"],
  findMissing: [`/${API}.ContentAddressableStorage/FindMissingBlobs`, "Digests", "Digests"],
  uploadBatch: [`/${API}.ContentAddressableStorage/BatchUpdateBlobs`, "Upload", "Receipts"],
  readBatch: [`/${API}.ContentAddressableStorage/BatchReadBlobs`, "Digests", "Blobs"],
  findResult: [`/${API}.ActionCache/GetActionResult`, "ResultRequest", "ActionResult"],
  keepResult: [`/${API}.ActionCache/UpdateActionResult`, "ResultRequest", "ActionResult"],
  execute: [`/${API}.Execution/Execute`, "ExecuteRequest", "Operation"],
  wait: [`/${API}.Execution/WaitExecution`, "Named", "Operation"],
  cancel: ["/google.longrunning.Operations/CancelOperation", "Named", "Empty"],
  read: ["/google.bytestream.ByteStream/Read", "Named", "Chunk"],
  write: ["/google.bytestream.ByteStream/Write", "Write", "Written"],
} as const;

export type Method = keyof typeof METHODS;
export type Request<Name extends Method> = Partial<Messages[(typeof METHODS)[Name][1]]>;
export type Response<Name extends Method> = Messages[(typeof METHODS)[Name][2]];

export function encode<Name extends keyof Messages>(
  name: Name,
  message: Partial<Messages[Name]>,
): Uint8Array {
  return root.lookupType(name).encode(withoutDefaults(message) as object).finish();
}

export function decode<Name extends keyof Messages>(name: Name, bytes: Uint8Array): Messages[Name] {
  const type = root.lookupType(name);
  return type.toObject(type.decode(bytes), { defaults: true, longs: Number }) as Messages[Name];
}

export function digestOf(bytes: Uint8Array): Digest {
  return { hash: sha256(bytes), size: bytes.length };
}

/** A message that is named by its digest must be in canonical form, which has no such fields. */
function withoutDefaults(value: unknown): unknown {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  if (Array.isArray(value)) return value.map(withoutDefaults);
  return Object.fromEntries(
    Object.entries(value).filter(([, field]) => field && field.length !== 0)
      .map(([name, field]) => [name, withoutDefaults(field)]),
  );
}
