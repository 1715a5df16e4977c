import { ConfigError, fail, issuesOf } from "../issues/config-error.js";
import { readExactText, withLineFeeds } from "../sources/decoding.js";
import { fileName, formatOf } from "../sources/file.js";
import { Document } from "../sources/formats/document.js";
import { parseJson } from "../sources/formats/json.js";
import { Digits, toJsonLine } from "../sources/formats/serialize.js";
import { replaceFile } from "../sources/writing.js";
import { DEFAULT_LIMITS } from "../tree/limits.js";
import { childrenOf, type Node } from "../tree/node.js";
import { appendKey } from "../tree/path.js";
import { isBuiltIn, isPlainObject } from "../tree/plain-objects.js";

/** The most that is written, because it is the most that can be read back: V8's strings end near 512 MiB. */
const MOST_BYTES: number = 500 * 2 ** 20;

/** A point's value in the form that is stored. What JSON would change or drop is refused. */
export function storable(value: unknown, path: string = ""): unknown {
  if (typeof value === "bigint") return new Digits(String(value));
  if (isBuiltIn(value, "Date") || isBuiltIn(value, "URL")) return value.toJSON();
  if (Array.isArray(value)) {
    return value.map((item: unknown, at) => storable(item, appendKey(path, at)));
  }
  if (isPlainObject(value)) {
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    return Object.fromEntries(
      entries.map(([key, item]): [string, unknown] => [key, storable(item, path === "" ? key : appendKey(path, key))]),
    );
  }
  if (value === null || typeof value === "string" || typeof value === "boolean" || Number.isFinite(value)) return value;
  return fail("invalid", "this value of the sweep cannot be stored as JSON", { path });
}

/** A parsed file as data, with its placeholders left for the scope that will use them. */
export function dataOf(node: Node): unknown {
  if (node.kind === "list") return node.items.map(dataOf);
  if (node.kind !== "record") return "value" in node ? node.value : undefined;
  return Object.fromEntries(Array.from(childrenOf(node), ([key, child]): [unknown, unknown] => [key, dataOf(child)]));
}

export function saveLines(target: string | URL, points: Iterable<object>): void {
  const file = fileName(target);
  if (formatOf(file) !== undefined) {
    fail("usage", "points are saved as JSON Lines", { source: { file }, hint: "Name the file .jsonl." });
  }
  function* chunks(): Generator<string> {
    let [chunk, bytes] = ["", 0];
    for (const point of points) {
      const line = `${toJsonLine(storable(point))}\n`;
      bytes += Buffer.byteLength(line);
      if (bytes > MOST_BYTES) {
        fail("limit", "the points take more than 500 MiB", { hint: "Save JSON.stringify(sweep) instead." });
      }
      chunk += line;
      if (chunk.length < 65_536) continue;
      yield chunk;
      chunk = "";
    }
    yield chunk;
  }
  replaceFile(file, chunks());
}

export function readLines(file: string): Record<string, unknown>[] {
  const lines = withLineFeeds(readExactText(file, { ...DEFAULT_LIMITS, fileSize: MOST_BYTES })!).split("\n");
  return lines.flatMap((text, index) => {
    try {
      if (text.trimStart().startsWith("[")) {
        fail("syntax", "this is a JSON array, where JSON Lines has one object to a line");
      }
      const node = text.trim() === "" ? undefined : parseJson(new Document(text, DEFAULT_LIMITS));
      if (node !== undefined && node.kind !== "record") fail("invalid", "a line must hold one point, as an object");
      return node === undefined ? [] : [dataOf(node) as Record<string, unknown>];
    } catch (error) {
      throw new ConfigError(
        issuesOf(error).map((issue) => ({
          ...issue,
          source: { ...issue.source, file, line: index + 1 },
        })),
      );
    }
  });
}
