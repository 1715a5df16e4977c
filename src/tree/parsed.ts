import { Entries } from "./entries.js";
import {
  listNode,
  type Mark,
  type Node,
  type Origin,
  recordNode,
  type RecordNode,
  type Scalar,
  scalarNode,
} from "./node.js";

export type Parsed = Readonly<Record<string, unknown>>;

/**
 * A record straight from `JSON.parse`, with no directive or `$ref` anywhere in it. Its children become nodes only when
 * something asks for its entries. The walks that look for `$` keys pass it by, and planning can read its data as it is.
 */
export class ParsedRecord implements RecordNode {
  readonly kind: RecordNode["kind"] = "record";
  readonly #data: Parsed;
  #entries: Entries<Node> | undefined;

  constructor(
    data: Parsed,
    readonly origin: Origin,
    readonly mark: Mark,
  ) {
    this.#data = data;
  }

  /** Undefined once its children exist, since from then on they are known by identity. */
  get data(): Parsed | undefined {
    return this.#entries === undefined ? this.#data : undefined;
  }

  get entries(): Entries<Node> {
    return (this.#entries ??= entriesOf(this.#data, this.origin, this.mark));
  }
}

function entriesOf(data: Parsed, origin: Origin, parent: Mark, special?: ReadonlySet<unknown>): Entries<Node> {
  const entries = new Entries<Node>();
  for (const key of Object.keys(data)) entries.set(key, parsedNode(data[key], origin, { parent, key }, special));
  return entries;
}

/** The node for a value from `JSON.parse`. `special` holds the objects that have a `$` key in or below them. */
export function parsedNode(value: unknown, origin: Origin, mark: Mark, special?: ReadonlySet<unknown>): Node {
  if (typeof value !== "object" || value === null) return scalarNode(value as Scalar, origin, mark);
  if (Array.isArray(value)) {
    const items = value.map((item: unknown, key) => parsedNode(item, origin, { parent: mark, key }, special));
    return listNode(items, origin, mark);
  }
  if (special?.has(value) !== true) return new ParsedRecord(value as Parsed, origin, mark);
  return recordNode(entriesOf(value as Parsed, origin, mark, special), origin, mark);
}

/** Whether a walk that looks for directives or references has to look inside a node. */
export function mayHoldDirectives(node: Node): boolean {
  return node.kind === "list" || (node.kind === "record" && !(node instanceof ParsedRecord));
}
