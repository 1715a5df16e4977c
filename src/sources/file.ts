import { builtin } from "../builtins.js";
import { fail, issuesOf } from "../issues/config-error.js";
import type { Warn } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { suggest } from "../issues/suggestion.js";
import { directiveIn } from "../tree/directives.js";
import { Entries } from "../tree/entries.js";
import { exceed, withinStack } from "../tree/limits.js";
import { makeOrigin, type Node, recordNode, type RecordNode, stringIn } from "../tree/node.js";
import { type Key, readPath } from "../tree/path.js";
import { failAt, issueAt, type Place, placeIn, rootPlace, sourceOf, walk } from "../tree/place.js";
import { withLineFeeds } from "./decoding.js";
import type { FileReading } from "./disk.js";
import { BACKSLASH_HINT, Document, isMangledPath } from "./formats/document.js";
import { alternatives, extensionsOf, type Format, formatNamed, FORMATS, rowOf } from "./formats/formats.js";
import { moduleNode } from "./formats/module.js";

export interface FileOptions {
  /** With `true`, a file that does not exist is skipped instead of being an error. */
  readonly optional?: boolean | undefined;
  /** The format of the file, for a file whose extension does not show it. */
  readonly format?: Format | undefined;
}

/** `$extends` lists can multiply, so the files of one load are counted. */
const MOST_FILES: number = 1000;

export function formatOf(file: string): Format | undefined {
  return formatNamed(builtin("path").extname(file).slice(1).toLowerCase());
}

export function isEnvFile(file: string): boolean {
  return /(?:^|[\\/.])env(?:\.|$)/i.test(file);
}

export function fileName(file: string | URL): string {
  if (typeof file === "string" && file !== "" && !file.startsWith("file://")) return file;
  const url = builtin("url");
  try {
    return url.fileURLToPath(file);
  } catch {
    return fail("usage", "expected a path or a file: URL");
  }
}

function chooseFormat(file: string, format: string | undefined): Format {
  return (format === undefined ? formatOf(file) : formatNamed(format)) ?? refuseFormat(file, format);
}

function refuseFormat(file: string, format: string | undefined): never {
  if (format !== undefined) {
    // A program in JavaScript may pass anything.
    const name = typeof format === "string" ? format : `[${typeof format}]`;
    fail("usage", `no such format ${quote(name)}`, {
      hint: suggest(name, FORMATS, "The formats are"),
    });
  }
  const extensions = FORMATS.map((each) => `.${extensionsOf(each)[0]}`);
  const hint = isEnvFile(file)
    ? "Read a .env file with loadEnvFile."
    : `Name it ${alternatives(extensions)}, or give loadFile the format option.`;
  return fail("file", "the extension does not tell the format", { source: { file }, hint });
}

/** One file's content, with no directive applied. Undefined for an empty file, or an absent optional one. */
export function parseFile(file: string, { optional, format }: FileOptions, reading: FileReading): Node | undefined {
  const { limits, warn, disk } = reading;
  const content = disk.text(file, optional);
  if (content === undefined) return undefined;
  const text = withLineFeeds(content);
  const chosen = chooseFormat(file, format);
  // The sweep command writes each point to a temporary folder, which its paths are not relative to.
  const directory = file.endsWith(".point.json") ? undefined : builtin("path").dirname(disk.pathOf(file));
  if (chosen === "module") {
    return asLatest(moduleNode(file, text, directory, reading));
  }
  const node = withinStack(() => rowOf(chosen).parse(new Document(text, limits, file, directory), warn));
  if (node !== undefined && text.includes("\\") && text.includes(":\\")) warnOfBackslashes(node, warn);
  return node;
}

function warnOfBackslashes(root: Node, warn: Warn): void {
  walk(rootPlace(root), (place) => {
    if (!isMangledPath(stringIn(place.node) ?? "")) return;
    warn(issueAt(place, "syntax", "a backslash in this path was read as an escape", BACKSLASH_HINT));
  });
}

/** Makes a node's source later than all that has been read so far. */
function asLatest(node: Node): Node {
  (node.origin as { order: number }).order = makeOrigin().order;
  return node;
}

function sectionOf(place: Place): Key[] {
  if (place.node === undefined) return [];
  const keys = readPath(stringIn(place.node) ?? ".");
  if (keys?.every((key) => typeof key === "string") === true) return keys;
  return failAt(place, "invalid", "$section takes a path of keys, such as a.b");
}

function nest(layer: RecordNode, keys: readonly Key[]): RecordNode {
  return keys.reduceRight((inner, key) => {
    return recordNode(Entries.from([[String(key), inner]]), layer.origin, layer.mark);
  }, layer);
}

/** Turns a source's content into layers: first those that it `$extends`, then its own, all under its `$section`. */
export class LayerReader {
  private readonly chain: string[] = [];
  private files: number = 0;

  constructor(private readonly reading: FileReading) {}

  file(file: string, options: FileOptions = {}): RecordNode[] {
    const node = parseFile(file, options, this.reading);
    if (node === undefined) return [];
    this.chain.push(file);
    const layers = this.content(node);
    this.chain.pop();
    return layers;
  }

  content(node: Node): RecordNode[] {
    if (node.kind !== "record") failAt(rootPlace(node), "invalid", "the top of a configuration must be an object");
    return directiveIn(node, "$extends") || directiveIn(node, "$section") ? this.directed(node) : [node];
  }

  private directed(node: RecordNode): RecordNode[] {
    const root = rootPlace(node);
    const directive = (key: string): Place => placeIn(root, key, node.entries.get(key));
    const section = sectionOf(directive("$section"));
    if (section.length > this.reading.limits.depth) exceed(this.reading.limits, "depth", { source: sourceOf(root) });
    const bases = directive("$extends");
    const names = bases.node?.kind === "list" ? bases.node.items : bases.node ? [bases.node] : [];
    const below = names.flatMap((name) => this.base(placeIn(root, "$extends", name)));
    // This file was read before its bases, but it is the later layer.
    asLatest(node);
    const entries = node.entries.copy();
    entries.delete(new Set(["$extends", "$section"]));
    return [...below, recordNode(entries, node.origin, node.mark)].map((layer) => nest(layer, section));
  }

  private base(place: Place<Node>): RecordNode[] {
    const name = stringIn(place.node) ?? failAt(place, "invalid", "$extends takes a file name or a list of them");
    const file = builtin("path").isAbsolute(name)
      ? name
      : builtin("path").join(builtin("path").dirname(this.chain.at(-1) ?? "."), name);
    if (formatOf(file) === "module") failAt(place, "invalid", "$extends takes data files, and never runs a module");
    const again = this.chain.findIndex((other) => builtin("path").resolve(other) === builtin("path").resolve(file));
    if (again >= 0) {
      failAt(place, "cycle", `files extend each other: ${[...this.chain.slice(again), file].join(" → ")}`);
    }
    if (this.chain.length >= this.reading.limits.depth) {
      exceed(this.reading.limits, "depth", { source: sourceOf(place) });
    }
    if (++this.files > MOST_FILES) failAt(place, "limit", `$extends leads to more than ${MOST_FILES} files`);
    try {
      return this.file(file);
    } catch (error) {
      const [first] = issuesOf(error);
      if (first?.code !== "file" || first.source?.file !== file) throw error;
      return failAt(place, "file", `cannot read ${quote(file)}: ${first.message}`, first.hint);
    }
  }
}
