import type * as Yaml from "yaml";
import dependencies from "../../dependencies.cjs";
import { Entries } from "../../tree/entries.js";
import { exactNumber, listNode, type Node, recordNode, type Scalar, scalarNode } from "../../tree/node.js";
import { BACKSLASH_HINT, type Document } from "./document.js";

/** The parser's own messages can quote the source, so each of its codes gets a message here. */
const FAULTS: Readonly<Partial<Record<Yaml.ErrorCode, string>>> = {
  BAD_DQ_ESCAPE: "this text has a backslash that starts no escape",
  BAD_INDENT: "the indentation is uneven, or a bracket is never closed",
  BAD_SCALAR_START: "text that starts with this character needs quotes",
  BLOCK_AS_IMPLICIT_KEY: 'the indentation is uneven, or text that holds ": " needs quotes',
  MISSING_CHAR: "a quote, bracket, comma, colon or space is missing",
  MULTILINE_IMPLICIT_KEY: 'expected "key: value" on one line',
  TAB_AS_INDENT: "YAML is indented with spaces, and this line has a tab",
  TAG_RESOLVE_FAILED: "this tag is not supported; text that starts with ! needs quotes",
};

type YamlModule = ReturnType<typeof dependencies.yaml>;

const CORE_TAG: RegExp = /^(?:!|tag:yaml\.org,2002:(?:str|int|float|bool|null|map|seq|merge|timestamp))$/;

/** An anchor's node is shared by its aliases, but counts against the limits each time. */
interface Anchor {
  readonly node: Node;
  readonly values: number;
  readonly height: number;
}

/** A tree of too many values would fill the heap before it was counted, so a text that may hold them is only lexed. */
function checkSize(document: Document, yaml: YamlModule): void {
  const { text, limits } = document;
  let [values, offset] = [0, 0];
  if (text.length < 2 * limits.values) return;
  for (const lexeme of new yaml.Lexer().lex(text)) {
    if (lexeme >= " " || lexeme === "\n") offset += lexeme.length;
    // An entry of a flow map has both a colon and a comma.
    values += lexeme === "-" ? 1 : lexeme === "," || lexeme === ":" ? 0.5 : 0;
    if (values > limits.values) document.exceed("values", offset);
  }
}

/** Feeds the parser token by token, so that runaway nesting is refused before a tree of it is built. */
function* tokensOf(document: Document, yaml: YamlModule): Generator<Yaml.CST.Token> {
  const parser = new yaml.Parser();
  for (const lexeme of new yaml.Lexer().lex(document.text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > document.limits.depth + 3) document.exceed("depth", parser.offset);
  }
  yield* parser.end();
}

class Converter {
  /** An anchor maps to undefined while its own content is being read. */
  readonly #anchors: Map<string, Anchor | undefined> = new Map();
  #deepest: number = 0;

  constructor(
    private readonly document: Document,
    private readonly yaml: YamlModule,
  ) {}

  convert(value: Yaml.ParsedNode | null, keyOffset?: number): Node {
    const { document } = this;
    const depth = document.keys.length;
    const offset = value?.range[0] ?? keyOffset ?? 0;
    if (this.yaml.isAlias(value)) return this.#alias(value.source, offset, keyOffset);
    const [before, deepest] = [document.values, this.#deepest];
    this.#deepest = depth;
    if (value?.anchor !== undefined) this.#anchors.set(value.anchor, undefined);
    if (value?.tag !== undefined && !CORE_TAG.test(value.tag)) document.syntax(offset, FAULTS.TAG_RESOLVE_FAILED!);
    const node = this.#content(value, document.mark(offset, keyOffset));
    if (value?.anchor !== undefined) {
      this.#anchors.set(value.anchor, { node, values: document.values - before, height: this.#deepest - depth });
    }
    this.#deepest = Math.max(deepest, this.#deepest);
    return node;
  }

  #alias(name: string, offset: number, keyOffset: number | undefined): Node {
    const { document } = this;
    const anchor = this.#anchors.get(name);
    if (anchor === undefined) {
      if (this.#anchors.has(name)) document.syntax(offset, "this alias stands inside its own anchor");
      return document.syntax(offset, "this alias has no anchor before it", "Text that starts with * needs quotes.");
    }
    document.count(anchor.values - 1, anchor.height, offset);
    this.#deepest = Math.max(this.#deepest, document.keys.length + anchor.height);
    return { ...anchor.node, mark: document.mark(offset, keyOffset) };
  }

  #content(value: Exclude<Yaml.ParsedNode, Yaml.Alias> | null, mark: number): Node {
    const { document, yaml } = this;
    if (value === null) return scalarNode(null, document.origin, mark);
    if (yaml.isMap(value)) return recordNode(this.#entries(value), document.origin, mark);
    if (yaml.isSeq(value)) {
      const items = value.items.map((item, index) => {
        return document.under(index, () => this.convert(item));
      });
      return listNode(items, document.origin, mark);
    }
    const { source, value: parsed } = value;
    if (value.type === "PLAIN") document.refuseCurlyQuotes(source, value.range[0]);
    if (typeof parsed === "number") return scalarNode(exactNumber(source, parsed), document.origin, mark, source);
    if (typeof parsed === "boolean") return scalarNode(parsed, document.origin, mark, source);
    return scalarNode(parsed === null ? null : (source as Scalar), document.origin, mark);
  }

  #entries(map: Yaml.YAMLMap.Parsed): Entries<Node> {
    const { document } = this;
    const own = new Entries<Node>();
    const merged: Node[] = [];
    for (const { key, value } of map.items) {
      const offset = key.range[0];
      const name = this.#key(key);
      if (name === "<<" && this.yaml.isScalar(key) && key.type === "PLAIN") {
        const node = this.convert(value, offset);
        const sources = node.kind === "list" ? node.items : [node];
        if (sources.some((source) => source.kind !== "record")) {
          document.syntax(offset, "a merge key takes an object or a list of objects");
        }
        for (const source of sources) merged.push(source);
      } else {
        document.put(
          own,
          name,
          document.under(name, () => this.convert(value, offset)),
        );
      }
    }
    if (merged.length === 0) return own;
    const entries = new Entries<Node>();
    for (const source of merged) {
      if (source.kind !== "record") continue;
      for (const [key, node] of source.entries) if (!entries.has(key)) entries.set(key, node);
    }
    return Entries.from([...entries, ...own]);
  }

  #key(key: Yaml.ParsedNode): string {
    if (this.yaml.isScalar(key) && key.anchor === undefined) {
      if (key.type === "PLAIN") this.document.refuseCurlyQuotes(key.source, key.range[0]);
      return key.source;
    }
    const node = this.convert(key);
    if (node.kind === "scalar") return node.text ?? String(node.value);
    return this.document.syntax(key.range[0], "a key must be text", "A value that starts with {{ needs quotes.");
  }
}

/** Parses YAML 1.2 with merge keys. Undefined for text that holds no value. */
export function parseYaml(document: Document): Node | undefined {
  const yaml = dependencies.yaml();
  checkSize(document, yaml);
  // Its check for repeated keys is quadratic, and gives only one of the two positions.
  const composer = new yaml.Composer({ schema: "core", uniqueKeys: false, merge: false });
  let contents: Yaml.ParsedNode | undefined;
  for (const parsed of composer.compose(tokensOf(document, yaml), true, document.text.length)) {
    const [error] = parsed.errors;
    if (error !== undefined) {
      const inBraces = document.text.slice(error.pos[0] - 1, error.pos[0] + 1) === "${";
      const hint = inBraces ? "Inside [...] or {...}, a placeholder needs quotes." : undefined;
      const message = FAULTS[error.code] ?? "this is not valid YAML";
      document.syntax(error.pos[0], message, error.code === "BAD_DQ_ESCAPE" ? BACKSLASH_HINT : hint);
    }
    const found = parsed.contents;
    if (found === null || (yaml.isScalar(found) && found.value === null)) continue;
    if (contents !== undefined) document.syntax(parsed.range[0], "a second document starts here; a file holds one");
    contents = found;
  }
  const root = contents && new Converter(document, yaml).convert(contents);
  document.finish();
  return root;
}
