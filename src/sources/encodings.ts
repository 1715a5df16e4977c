// Bytes that are not plainly UTF-8.
import { fail } from "../issues/config-error.js";
import type { Source } from "../issues/issue.js";

const RESAVE: string = "Save the file as UTF-8.";

function encodingOf(bytes: Buffer, source: Source): "utf-8" | "utf-16le" | "utf-16be" {
  const head = bytes.toString("hex", 0, 4);
  if (/^(?:fffe0000|0000feff|..000000|000000..)$/.test(head)) {
    fail("encoding", "the file is UTF-32, or not text", { source, hint: RESAVE });
  }
  if (/^(?:fffe|..00)/.test(head)) return "utf-16le";
  return /^(?:feff|00..)/.test(head) ? "utf-16be" : "utf-8";
}

/** The text up to the first bytes that are not valid. A replacement character that the file itself holds is valid. */
function validStart(bytes: Buffer, encoding: string): string {
  const decode = (length: number): string =>
    new TextDecoder(encoding, { fatal: true }).decode(bytes.subarray(0, length), { stream: true });
  let [good, bad] = [0, bytes.length + 1];
  while (bad - good > 1) {
    const middle = (good + bad) >>> 1;
    try {
      decode(middle);
      good = middle;
    } catch {
      bad = middle;
    }
  }
  return decode(good);
}

export function decodeText(bytes: Buffer, source: Source): string {
  const encoding = encodingOf(bytes, source);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lines = validStart(bytes, encoding).split(/\r\n?|\n/);
    return fail("encoding", `these bytes are not ${encoding.toUpperCase()}`, {
      source: { ...source, line: lines.length, column: lines.at(-1)!.length + 1 },
      hint: `It may be in a legacy code page such as Windows-1252. ${RESAVE}`,
    });
  }
}
