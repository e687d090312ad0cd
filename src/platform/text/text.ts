/** Text as people save it. */

/**
 * Decodes UTF-8 or UTF-16, with or without a byte-order mark, and gives every line a `\n` end.
 * A line that is not UTF-8 is read as Windows-1252, which covers Latin-1.
 */
export function decodeText(bytes: Uint8Array): string {
  return decodeKeepingLineEnds(bytes).replace(/\r\n?/g, "\n");
}

export function decodeKeepingLineEnds(bytes: Uint8Array): string {
  const encoding = detectEncoding(bytes);
  if (encoding !== "utf-8") return new TextDecoder(encoding).decode(bytes);
  return decodeStrictly(bytes) ?? splitLines(bytes).map(decodeLine).join("");
}

export function detectEncoding([first, second]: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return "utf-8";
}

function decodeLine(bytes: Uint8Array): string {
  return decodeStrictly(bytes) ?? new TextDecoder("windows-1252").decode(bytes);
}

function decodeStrictly(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function splitLines(bytes: Uint8Array): Uint8Array[] {
  const lines: Uint8Array[] = [];
  for (let start = 0; start < bytes.length;) {
    const end = bytes.indexOf(0x0a, start) + 1 || bytes.length;
    lines.push(bytes.subarray(start, end));
    start = end;
  }
  return lines;
}
