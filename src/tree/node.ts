import type { Source } from "../issues/issue.js";
import type { Entries } from "./entries.js";

export type Scalar = string | number | bigint | boolean | null;

/** Which position of an entry an issue points to: that of its key or that of its value. */
export type Side = "key" | "value";

/** Identifies where a node stands in its source. Only the node's origin can turn it into a line and column. */
export type Mark = number;

/** Where a value came from: one file, one object from code, one environment variable or one flag. */
export interface Origin {
  /** Higher for a source that was loaded later. Where two layers spell one key differently, the higher order wins. */
  readonly order: number;
  /** Whether text is taken literally, with no placeholders filled. */
  readonly literal: boolean;
  /** Whether the key that holds the node is taken literally too, and so is never a directive. */
  readonly verbatim: boolean;
  /** Set if the value must never be shown. Messages show this description instead, such as `variable PORT`. */
  readonly hiddenAs: string | undefined;
  /** What a relative path is relative to, if not the working directory. */
  readonly directory: string | undefined;
  /** The variables that gave the text, each with its line if a `.env` file set it. */
  readonly variables?: readonly Source[] | undefined;
  /**
   * Set inside a list or object that was parsed from one piece of text, such as JSON in a variable. The keys are then
   * part of that text, and as secret as it is.
   */
  readonly isInsideText?: boolean;
  /** Turns the mark of a node into its position, such as a file, line and column. */
  readonly locate: (mark: Mark, side: Side) => Source | undefined;
}

interface Located {
  readonly origin: Origin;
  readonly mark: Mark;
}

export interface ScalarNode extends Located {
  readonly kind: "scalar";
  readonly value: Scalar;
  /** A number or boolean as it was written, such as `1.10` or `True`. */
  readonly text: string | undefined;
  /** Whether it is text that may hold a placeholder, ours or another tool's. */
  readonly isTemplate: boolean;
  /**
   * Set on a blank: a YAML key with nothing after it, or an empty environment variable. Whether a blank is a value or
   * counts as absent depends on the builder that reads it.
   */
  readonly blank?: true;
  /** For a blank, the value that the lower layers gave. It applies if the blank counts as absent. */
  readonly covered?: Node | undefined;
  /** For a variable whose text is a JSON object, that object. It is used when the variable is merged with a record. */
  readonly object?: RecordNode;
}

export interface ListNode extends Located {
  readonly kind: "list";
  readonly items: readonly Node[];
  /** Set if no layer gave the list whole: paths such as `hosts[0]` set all of its items. */
  readonly isPartial?: boolean;
  /**
   * Caches which kinds of directive the node holds. Only `directives.ts` reads it. Leave it undefined in a new node.
   */
  flags: number | undefined;
}

export interface RecordNode extends Located {
  readonly kind: "record";
  readonly entries: Entries<Node>;
  /**
   * Caches which kinds of directive the node holds. Only `directives.ts` reads it. Leave it undefined in a new node.
   */
  flags: number | undefined;
  /**
   * Set on a record that stands for one step of a path such as `a.b[0]`. It changes one child of the value below, and
   * keeps the rest. An `index` step is into a list, and a `loose` step matches a key in any spelling.
   */
  readonly pathStep?: "key" | "loose" | "index";
  /** Set if no layer gave the record whole: paths such as `db.pool` set all of its keys. */
  readonly isPartial?: boolean;
  /**
   * For each key that a variable added in camel case, the lower-case spelling in the variable's name. A `dict` uses it.
   */
  readonly writtenKeys?: ReadonlyMap<string, string> | undefined;
  /** Set if a YAML key with nothing under it lies between this record and one in a lower layer. */
  readonly overBlank?: OverBlank;
  /** Set if a change of `type` replaced what lower layers had here. */
  readonly typeChange?: TypeChange;
  /** Set under the option `replaceOnType: false`: the record merges with the one below even if their `type` differs. */
  readonly alwaysMerges?: true;
  /**
   * The text that this record was merged over. For a choice, `"a"` is short for `{"type": "a"}`, so it gives the type.
   */
  readonly impliedType?: Node;
}

/** What a record was before a later layer changed its `type`. */
export interface TypeChange {
  /** The type before the last change. */
  readonly from: Node;
  /** The record with no keys dropped, for a builder to which `type` is an ordinary key. */
  readonly withAllKeys: RecordNode;
}

/** What a record is to a builder that counts the blank below it as absent. To any other reader, the blank is `null`. */
export interface OverBlank {
  readonly blank: ScalarNode;
  /** The record merged with the one that the blank covers. */
  readonly withCovered: RecordNode;
}

/** A function or instance from code, which passes through as it is. */
export interface OpaqueNode extends Located {
  readonly kind: "opaque";
  readonly value: unknown;
}

/** A value from `computed()`. With `once`, its function runs once and not at each read. */
export interface ComputedNode extends Located {
  readonly kind: "computed";
  readonly compute: (root: unknown) => unknown;
  readonly once: boolean;
}

export type Node = ScalarNode | ListNode | RecordNode | OpaqueNode | ComputedNode;

/** The gap between the orders of one source's origins. A million of them fit below the next source. */
const ORDER_STEP: number = 2 ** -20;

let originCount: number = 0;
/** Set while a source is read through `reserveOrder`: the order of the last origin that the source made. */
let lastReservedOrder: number | undefined;

export function makeOrigin(fields: Partial<Omit<Origin, "order">> = {}): Origin {
  const {
    literal = false,
    verbatim = false,
    hiddenAs,
    directory,
    variables,
    locate = (): undefined => undefined,
  } = fields;
  const order = lastReservedOrder === undefined ? ++originCount : (lastReservedOrder += ORDER_STEP);
  return { order, literal, verbatim, hiddenAs, directory, variables, locate };
}

/**
 * Reserves the next position in the order of origins for one source, and returns a function to read the source with.
 * Origins made inside that function get orders just above the reserved one. So a file that is read again at a reload
 * still ranks below the layers that were loaded after it.
 */
export function reserveOrder(): <T>(read: () => T) => T {
  const order = ++originCount;
  return (read) => {
    const outer = lastReservedOrder;
    lastReservedOrder = order;
    try {
      return read();
    } finally {
      lastReservedOrder = outer;
    }
  };
}

/** The origin of an environment variable's value, which is taken literally and never shown. */
export function variableOrigin(source: Source): Origin {
  return makeOrigin({
    literal: true,
    hiddenAs: `variable ${source.variable}`,
    variables: [source],
    locate: () => source,
  });
}

export function scalarNode(value: Scalar, origin: Origin, mark: Mark = 0, text?: string): ScalarNode {
  const isTemplate = typeof value === "string" && !origin.literal && (value.includes("$") || value === "???");
  return { kind: "scalar", origin, mark, value, text, isTemplate };
}

export function blankNode(value: string | null, origin: Origin, mark: Mark = 0): ScalarNode {
  return { ...scalarNode(value, origin, mark), blank: true };
}

export function listNode(items: readonly Node[], origin: Origin, mark: Mark = 0): ListNode {
  return { kind: "list", origin, mark, items, flags: undefined };
}

export function recordNode(entries: Entries<Node>, origin: Origin, mark: Mark = 0): RecordNode {
  return { kind: "record", origin, mark, entries, flags: undefined };
}

/** A scalar as it was written. */
export function textOf(node: ScalarNode): string {
  return node.text ?? String(node.value);
}

export function stringIn(node: Node | undefined): string | undefined {
  return node?.kind === "scalar" && typeof node.value === "string" ? node.value : undefined;
}

export function childrenOf(node: Node | undefined): Iterable<readonly [string | number, Node]> {
  if (node?.kind === "record") return node.entries;
  return node?.kind === "list" ? node.items.entries() : [];
}

export function forEachChild(node: Node, visit: (child: Node, key: string | number) => void): void {
  if (node.kind === "record") node.entries.forEach(visit);
  else if (node.kind === "list") node.items.forEach(visit);
}

/** The value of a number's text: a bigint for an integer that a number would round. */
export function exactNumber(text: string, value: number = Number(text)): number | bigint {
  return Number.isSafeInteger(value) || !/^(?:[-+]?\d+|0[xob][\da-f]+)$/i.test(text) ? value : BigInt(text);
}
