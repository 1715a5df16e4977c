import { builtin } from "../builtins.js";
import { codeOf, fail } from "../issues/config-error.js";
import type { Source } from "../issues/issue.js";
import { triedPathHint } from "../issues/suggestion.js";
import { exceed, type Limits } from "../tree/limits.js";

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a file stands where a folder should be",
  EISDIR: "this is a folder, where a file should be",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  ELOOP: "its symbolic links form a loop",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EROFS: "the file system is read-only",
};

/** A system error in words. Node's own message repeats the path, which may have come from a variable. */
export function fileFault(error: unknown): string {
  const code = codeOf(error) ?? "an unknown error";
  return FILE_FAULTS[code] ?? `the system reports ${code}`;
}

/** Reports that the file or folder at `path`, which the user called `name`, could not be read. */
export function failToRead(error: unknown, name: string, path: string): never {
  const hint = triedPathHint(name, builtin("path").resolve(path));
  return fail("file", fileFault(error), { source: { file: name }, hint });
}

/** Pipes and devices report no size, so the bound is kept while reading. */
function readStream(handle: number, most: number): Buffer | undefined {
  let buffer = Buffer.allocUnsafe(1024);
  let length = 0;
  for (;;) {
    const read = builtin("fs").readSync(handle, buffer, length, buffer.length - length, null);
    if (read === 0) return buffer.subarray(0, length);
    length += read;
    if (length > most) return undefined;
    if (length === buffer.length) buffer = Buffer.concat([buffer], length * 2);
  }
}

/** A file's text if it is plainly UTF-8, and otherwise its bytes. Undefined if it is larger than `most`. */
function readContent(file: string, most: number): string | Buffer | undefined {
  const handle = builtin("fs").openSync(file, "r");
  try {
    const stats = builtin("fs").fstatSync(handle);
    const { size } = stats;
    if (size > most) return undefined;
    if (!stats.isFile() || size === 0) return readStream(handle, most);
    const text = builtin("fs").readFileSync(handle, "utf8");
    return text.includes("\ufffd") || text.includes("\0") ? builtin("fs").readFileSync(file) : text;
  } finally {
    builtin("fs").closeSync(handle);
  }
}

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

/** The text of bytes that are not plainly UTF-8. */
function decodeText(bytes: Buffer, source: Source): string {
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

/** A file's text, from UTF-8 or UTF-16, with its line breaks as they are. Undefined for an absent optional file. */
export function readExactText(
  file: string,
  limits: Limits,
  optional: boolean = false,
  name: string = file,
): string | undefined {
  const source: Source = { file: name };
  let content: string | Buffer | undefined;
  try {
    content = readContent(file, limits.fileSize);
  } catch (error) {
    if (optional && codeOf(error) === "ENOENT") return undefined;
    failToRead(error, name, file);
  }
  if (content === undefined) exceed(limits, "fileSize", { source });
  const text = typeof content === "string" ? content : decodeText(content, source);
  return text[0] === "\ufeff" ? text.replace(/^\ufeff+/, "") : text;
}

/** Text with every line break as `\n`, which is how the parsers take it. */
export function withLineFeeds(text: string): string {
  return text.includes("\r") ? text.replace(/\r+\n|\r+/g, toLineFeeds) : text;
}

/** `\r\r\n` is one break: a CRLF file that went through a second conversion. */
function toLineFeeds(run: string): string {
  return run.endsWith("\n") ? "\n" : "\n".repeat(run.length);
}

/** Where the line ends in text whose breaks are `\n`. */
export function endOfLine(text: string, at: number): number {
  const end = text.indexOf("\n", at);
  return end < 0 ? text.length : end;
}
