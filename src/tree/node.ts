import type { Source } from "../issues/issue.js";
import type { Entries } from "./entries.js";

export type Scalar = string | number | bigint | boolean | null;

/** Whether a position is wanted for a value or for the key in front of it. */
export type Side = "key" | "value";

/** An origin's own handle on a node's position: a number that it gave out, or the way to the node from the top. */
export type Mark = number | { readonly parent: Mark | undefined; readonly key: string | number };

/** What gave a value: one file, one object from code, one variable or one flag. */
export interface Origin {
  /** Rises with each source that is read, so that two spellings of a key can be told apart by age. */
  readonly order: number;
  /** Whether text is final, with no placeholders to look for. */
  readonly literal: boolean;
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
}

export interface ListNode extends Marked {
  readonly kind: "list";
  readonly items: readonly Node[];
}

export interface RecordNode extends Marked {
  readonly kind: "record";

  readonly entries: Entries<Node>;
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

/** Keys that describe a file or hold targets for references. They are never arguments. */
export const NOTE_KEYS: ReadonlySet<string> = new Set(["$schema", "$comment", "$defs"]);

let originCount: number = 0;

export function makeOrigin(fields: Partial<Omit<Origin, "order">> = {}): Origin {
  const { literal = false, hiddenAs, directory, locate = () => undefined } = fields;
  return { order: ++originCount, literal, hiddenAs, directory, locate };
}

export function variableOrigin(variable: string): Origin {
  return makeOrigin({ literal: true, hiddenAs: `variable ${variable}`, locate: () => ({ variable }) });
}

export function scalarNode(value: Scalar, origin: Origin, mark: Mark = 0, text?: string): ScalarNode {
  return { kind: "scalar", origin, mark, value, text };
}

export function listNode(items: readonly Node[], origin: Origin, mark: Mark = 0): ListNode {
  return { kind: "list", origin, mark, items };
}

export function recordNode(entries: Entries<Node>, origin: Origin, mark: Mark = 0): RecordNode {
  return { kind: "record", origin, mark, entries };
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

/** The value of a number's text: a bigint for an integer that a number would round. */
export function exactNumber(text: string, value: number = Number(text)): number | bigint {
  return Number.isSafeInteger(value) || !/^(?:[-+]?\d+|0[xob][\da-f]+)$/i.test(text) ? value : BigInt(text);
}
