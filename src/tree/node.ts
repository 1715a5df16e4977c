import type { Source } from "../issues/issue.js";
import type { Entries } from "./entries.js";

export type Scalar = string | number | bigint | boolean | null;

/** Whether a position is wanted for a value or for the key in front of it. */
export type Side = "key" | "value";

/** An origin's own number for a node's position. */
export type Mark = number;

/** What gave a value: one file, one object from code, one variable or one flag. */
export interface Origin {
  /** Rises with each source that is read, so that two spellings of a key can be told apart by age. */
  readonly order: number;
  /** Whether text is final, with no placeholders to look for. */
  readonly literal: boolean;
  /** Whether the key in front of the node is final too, and so is no directive. */
  readonly verbatim: boolean;
  /** Set when the value must never be shown: the words that stand for it in a message, such as `variable PORT`. */
  readonly hiddenAs: string | undefined;
  /** What a relative path is relative to, if not the working directory. */
  readonly directory: string | undefined;
  readonly locate: (mark: Mark, side: Side) => Source | undefined;
}

interface Marked {
  readonly origin: Origin;
  readonly mark: Mark;
}

export interface ScalarNode extends Marked {
  readonly kind: "scalar";
  readonly value: Scalar;
  /** A number or boolean as it was written, such as `1.10` or `True`. */
  readonly text: string | undefined;
  /** Whether it is text that may hold a placeholder. */
  readonly open: boolean;
}

export interface ListNode extends Marked {
  readonly kind: "list";
  readonly items: readonly Node[];
  /** Kept by `directives.ts`. */
  contents: number | undefined;
}

export interface RecordNode extends Marked {
  readonly kind: "record";

  readonly entries: Entries<Node>;
  /** Kept by `directives.ts`. */
  contents: number | undefined;
  /** Set on the steps of a path (`a.b[0]`), which reach into what is there. `loose` steps match any spelling. */
  readonly step?: "key" | "loose" | "index";
  /** The record of lower layers that a change of `type` dropped. */
  readonly dropped?: RecordNode;
  /** The text that this record was laid over: as a choice, `"a"` is short for `{"type": "a"}`. */
  readonly impliedType?: Node;
}

/** A function or instance from code, which passes through as it is. */
export interface OpaqueNode extends Marked {
  readonly kind: "opaque";
  readonly value: unknown;
}

export interface ComputedNode extends Marked {
  readonly kind: "computed";
  readonly compute: (root: unknown) => unknown;
  readonly once: boolean;
}

export type Node = ScalarNode | ListNode | RecordNode | OpaqueNode | ComputedNode;

let originCount: number = 0;
/** Set while a source is read: the order of the last origin that it made. */
let withinSource: number | undefined;

export function makeOrigin(fields: Partial<Omit<Origin, "order">> = {}): Origin {
  const { literal = false, verbatim = false, hiddenAs, directory, locate = (): undefined => undefined } = fields;
  const order = withinSource === undefined ? ++originCount : (withinSource += 2 ** -20);
  return { order, literal, verbatim, hiddenAs, directory, locate };
}

/** A place in the order of origins. What is read through the result stands there, however much later it is read. */
export function reserveOrder(): <T>(read: () => T) => T {
  const order = ++originCount;
  return (read) => {
    const outer = withinSource;
    withinSource = order;
    try {
      return read();
    } finally {
      withinSource = outer;
    }
  };
}

export function variableOrigin(variable: string): Origin {
  return makeOrigin({ literal: true, hiddenAs: `variable ${variable}`, locate: () => ({ variable }) });
}

export function scalarNode(value: Scalar, origin: Origin, mark: Mark = 0, text?: string): ScalarNode {
  const open = typeof value === "string" && !origin.literal && value.includes("$");
  return { kind: "scalar", origin, mark, value, text, open };
}

export function listNode(items: readonly Node[], origin: Origin, mark: Mark = 0): ListNode {
  return { kind: "list", origin, mark, items, contents: undefined };
}

export function recordNode(entries: Entries<Node>, origin: Origin, mark: Mark = 0): RecordNode {
  return { kind: "record", origin, mark, entries, contents: undefined };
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
