/**
 * The least `ActionResult` of Bazel's remote execution API, as a protocol buffer: one output file.
 *
 *     ActionResult { 2: OutputFile { 1: path, 2: Digest { 1: hash, 2: size_bytes } } }
 */

export interface OutputFile {
  readonly path: string;
  readonly sha256: string;
  readonly size: number;
}

const [VARINT, FIXED_64, DELIMITED, FIXED_32] = [0, 1, 2, 5];

export function encodeActionResult({ path, sha256, size }: OutputFile): Uint8Array<ArrayBuffer> {
  const text = (value: string) => [...new TextEncoder().encode(value)];
  const digest = [...delimited(1, text(sha256)), 2 << 3 | VARINT, ...varint(size)];
  return Uint8Array.from(delimited(2, [...delimited(1, text(path)), ...delimited(2, digest)]));
}

/** Gives nothing for any other bytes. Servers add fields of their own, which are passed over. */
export function decodeActionResult(bytes: Uint8Array): OutputFile | undefined {
  const file = fieldsOf(fieldsOf(bytes).get(2));
  const digest = fieldsOf(file.get(2));
  const text = (value: unknown) => value instanceof Uint8Array && new TextDecoder().decode(value);
  const [path, sha256, size] = [text(file.get(1)), text(digest.get(1)), digest.get(2)];
  const isWhole = path && sha256 && /^[\da-f]{64}$/.test(sha256) && typeof size === "number";
  return isWhole ? { path, sha256, size } : undefined;
}

function delimited(field: number, bytes: readonly number[]): number[] {
  return [field << 3 | DELIMITED, ...varint(bytes.length), ...bytes];
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [value % 128 + 128, ...varint(Math.floor(value / 128))];
}

/** A message that is malformed has no fields. */
function fieldsOf(message: unknown): Map<number, number | Uint8Array> {
  const fields = new Map<number, number | Uint8Array>();
  if (!(message instanceof Uint8Array)) return fields;
  let at = 0;
  const number = () => {
    let value = 0;
    for (let scale = 1;; scale *= 128) {
      const byte = message[at++] ?? 0;
      value += byte % 128 * scale;
      if (byte < 128) return value;
    }
  };
  const take = (length: number) => message.subarray(at, at += length);
  while (at < message.length) {
    const tag = number();
    const [field, type] = [Math.floor(tag / 8), tag % 8];
    if (type === VARINT) fields.set(field, number());
    else if (type === DELIMITED) fields.set(field, take(number()));
    else if (type === FIXED_64 || type === FIXED_32) take(type === FIXED_64 ? 8 : 4);
    else return new Map();
  }
  return at === message.length ? fields : new Map();
}
