import type { DocumentDirective } from "js-yaml";
import { blankNode, listNode, type Node, recordNode, type RecordNode, scalarNode } from "../../tree/node.js";
import type { Document } from "./document.js";
import { BYTES } from "./heap.js";
import { BAD_TAG } from "./yaml-faults.js";
import { plainValue, taggedValue } from "./yaml-scalars.js";

const CORE_PREFIX: string = "tag:yaml.org,2002:";
const CORE_TAG: RegExp = /^tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|merge|timestamp)$/;

/** An anchor's node is shared by its aliases, but counts against the limits each time. */
interface Anchor {
  readonly node: Node;
  readonly values: number;
  readonly height: number;
  readonly characters: number;
}

/** Gives meaning to what the parser reads: the types of scalars, tags, anchors and aliases. */
export class YamlNodes {
  /** The directives of the YAML document that is being read. */
  directives: readonly DocumentDirective[] = [];
  /** The characters in all keys and scalars so far. */
  characters: number = 0;
  /** An anchor maps to undefined while its own content is being read. */
  private readonly anchors: Map<string, Anchor | undefined> = new Map();
  private aliased: number = 0;

  constructor(private readonly document: Document) {}

  /** `type` is what `typeOf` gives for the scalar's tag, if it has a tag. */
  scalar(text: string, isPlain: boolean, type: string | undefined, offset: number, keyOffset: number): Node {
    const { document } = this;
    const { origin } = document;
    const mark = document.mark(offset, keyOffset);
    if (text === "" && isPlain && type === undefined) return blankNode(null, origin, mark);
    const value = type !== undefined ? taggedValue(text, type) : isPlain ? plainValue(text) : text;
    return scalarNode(value, origin, mark, value === null || typeof value === "string" ? undefined : text);
  }

  /** The name of a core tag, such as `int`. Any other tag is refused. */
  typeOf(tag: string, offset: number): string {
    if (tag === "!") return "str";
    const full = tag.replace(
      /^!<(.*)>$|^!(?:[\w-]*!)?/,
      (handle, verbatim?: string) => verbatim ?? this.prefixOf(handle),
    );
    return CORE_TAG.exec(full)?.[1] ?? this.document.syntax(offset, BAD_TAG);
  }

  /** What a tag's handle, such as `!!`, is short for. */
  private prefixOf(handle: string): string {
    for (const directive of this.directives) {
      if (directive.kind === "tag" && directive.handle === handle) return directive.prefix;
    }
    return handle === "!!" ? CORE_PREFIX : handle;
  }

  /** Reads a value under an anchor's name. */
  anchored(name: string, offset: number, read: () => Node): Node {
    const { document, characters } = this;
    const { values, deepest } = document;
    const depth = (document.deepest = document.keys.length);
    document.reserve(BYTES.key + BYTES.value, offset);
    this.anchors.set(name, undefined);
    const node = read();
    const height = document.deepest - depth;
    this.anchors.set(name, {
      node,
      values: document.values - values,
      height,
      characters: this.characters - characters,
    });
    document.deepest = Math.max(deepest, document.deepest);
    return node;
  }

  alias(name: string, offset: number, keyOffset: number): Node {
    const { document } = this;
    const anchor = this.anchors.get(name);
    if (anchor === undefined) {
      if (this.anchors.has(name)) document.syntax(offset, "this alias stands inside its own anchor");
      return document.syntax(offset, "this alias has no anchor before it", "Text that starts with * needs quotes.");
    }
    document.count(anchor.values - 1, anchor.height, offset);
    this.characters += anchor.characters;
    this.aliased += anchor.characters;
    if (this.aliased > document.limits.totalText!) document.exceed("totalText", offset);
    const { node } = anchor;
    const mark = document.mark(offset, keyOffset);
    if (node.kind === "scalar") return scalarNode(node.value, node.origin, mark, node.text);
    if (node.kind === "list") return listNode(node.items, node.origin, mark);
    return recordNode((node as RecordNode).entries, node.origin, mark);
  }
}
