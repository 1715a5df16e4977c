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
  /** The variables that gave the text, each with its line if a `.env` file set it. */
  readonly variables?: readonly Source[] | undefined;
  /** Set inside a list or object that was read out of one piece of text. Its keys are part of that text. */
  readonly isInsideText?: boolean;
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
  /** Whether it is text that may hold a placeholder, ours or another tool's. */
  readonly isTemplate: boolean;
  /** Set on a YAML key with nothing after it, and on an empty variable. Only a builder can tell if that is a value. */
  readonly blank?: true;
  /** What a blank was laid over. */
  readonly covered?: Node | undefined;
  /** The object that a variable's text spells, which stands for it where it meets another object. */
  readonly object?: RecordNode;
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
  readonly pathStep?: "key" | "loose" | "index";
  /** Set if a change of `type` replaced what lower layers had here. */
  readonly typeChange?: TypeChange;
  /** Set under `replaceOnType: false`: its `type` is a key like any other. */
  readonly alwaysMerges?: true;
  /** The text that this record was laid over: as a choice, `"a"` is short for `{"type": "a"}`. */
  readonly impliedType?: Node;
}

export interface TypeChange {
  /** The type before the last change. */
  readonly from: Node;
  /** What merging gives if `type` is a key like any other. */
  readonly withAllKeys: RecordNode;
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
  const {
    literal = false,
    verbatim = false,
    hiddenAs,
    directory,
    variables,
    locate = (): undefined => undefined,
  } = fields;
  const order = withinSource === undefined ? ++originCount : (withinSource += 2 ** -20);
  return { order, literal, verbatim, hiddenAs, directory, variables, locate };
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
