import { Entries } from "../../tree/entries.js";
import { exactNumber, listNode, type Node, recordNode, scalarNode, type ScalarNode, textOf } from "../../tree/node.js";
import { BACKSLASH_HINT, type Document } from "./document.js";
import { BYTES } from "./heap.js";

const WORDS: ReadonlyMap<string, boolean | null> = new Map([
  ["True", true],
  ["true", true],
  ["False", false],
  ["false", false],
  ["None", null],
  ["null", null],
]);
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", t: "\t", r: "\r", "\\": "\\", "'": "'", '"': '"' };
const CLOSERS: Readonly<Record<string, string>> = { "[": "]", "{": "}", "(": ")" };
const NUMBER: RegExp = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const WORD: RegExp = /[\w.+-]+/y;

/** Unquoted text: a number, `True`, `False` or `None` if it is wholly one, which keeps how it was written. */
export function bareScalar(document: Document, text: string, mark: number): ScalarNode {
  if (NUMBER.test(text)) return scalarNode(exactNumber(text), document.origin, mark, text);
  const word = WORDS.get(text);
  return scalarNode(word === undefined ? text : word, document.origin, mark, word === undefined ? undefined : text);
}

/** Reads quoted text, and lists, tuples, sets and dicts as Python writes them. Nothing is evaluated. */
export class LiteralReader {
  /** Where reading stopped. */
  at: number;
  /** The first backslash that starts no escape. It is a fault only if the value proves to be a literal. */
  #badEscape: number | undefined;

  constructor(
    private readonly document: Document,
    start: number,
  ) {
    this.at = start;
  }

  /** The literal that starts here, or undefined if the text is not one. */
  read(keyOffset: number = this.at): Node | undefined {
    const { document } = this;
    const first = document.text[this.at] ?? "";
    const mark = document.mark(this.at, keyOffset);
    if (first === '"' || first === "'") {
      const text = this.#quoted(first);
      return text === undefined ? undefined : scalarNode(text, document.origin, mark);
    }
    if (CLOSERS[first] !== undefined) return this.#collection(CLOSERS[first], mark);
    WORD.lastIndex = this.at;
    const word = WORD.exec(document.text)?.[0];
    const node = word === undefined ? undefined : bareScalar(document, word, mark);
    if (node === undefined || typeof node.value === "string") return undefined;
    this.at += word!.length;
    return node;
  }

  refuseBadEscape(): void {
    if (this.#badEscape === undefined) return;
    const hint = `${BACKSLASH_HINT} Unquoted text needs neither.`;
    this.document.syntax(this.#badEscape, "this text has a backslash that starts no escape", hint);
  }

  #quoted(quote: string): string | undefined {
    const { text } = this.document;
    let value = "";
    let from = this.at + 1;
    for (let at = from; at < text.length && text[at] !== "\n"; at++) {
      if (text[at] === quote) {
        this.at = at + 1;
        return value + text.slice(from, at);
      }
      if (text[at] !== "\\") continue;
      const code = /^u([\da-fA-F]{4})/.exec(text.slice(at + 1, at + 6))?.[1];
      const escape = code === undefined ? ESCAPES[text[at + 1] ?? ""] : String.fromCharCode(Number.parseInt(code, 16));
      if (escape === undefined) {
        this.#badEscape ??= at;
        continue;
      }
      this.document.reserve(BYTES.piece, at);
      value += text.slice(from, at) + escape;
      at += code === undefined ? 1 : 5;
      from = at + 1;
    }
    return undefined;
  }

  /** Passes over white space and comments, and gives the next character. */
  #peek(): string | undefined {
    const { text } = this.document;
    for (let comment = false; this.at < text.length; this.at++) {
      const character = text[this.at]!;
      comment = character !== "\n" && (comment || character === "#" || character === ";");
      if (!comment && !" \t\n".includes(character)) break;
    }
    return text[this.at];
  }

  #collection(closer: string, mark: number): Node | undefined {
    const { document } = this;
    const items: Node[] = [];
    const entries = new Entries<Node>();
    let commas = 0;
    document.reserve(BYTES.collection, this.at);
    this.at++;
    while (this.#peek() !== closer) {
      const start = this.at;
      const item = document.under(items.length, () => this.read());
      if (item === undefined) return undefined;
      if (closer === "}" && this.#peek() === ":" && item.kind === "scalar") {
        this.at++;
        this.#peek();
        const value = document.under(textOf(item), () => this.read(start));
        if (value === undefined) return undefined;
        document.put(entries, textOf(item), value);
      } else {
        items.push(item);
      }
      if (this.#peek() === ",") [commas, this.at] = [commas + 1, this.at + 1];
      else if (this.#peek() !== closer) return undefined;
    }
    this.at++;
    // `(555)` is no tuple, in Python or here.
    if ((items.length > 0 && entries.size > 0) || (closer === ")" && items.length > 0 && commas === 0)) {
      return undefined;
    }
    if (closer === "}" && items.length === 0) return recordNode(entries, document.origin, mark);
    return listNode(closer === "}" ? distinct(items) : items, document.origin, mark);
  }
}

function distinct(items: readonly Node[]): Node[] {
  const seen = new Set<unknown>();
  return items.filter((item) => {
    const identity = item.kind === "scalar" ? item.value : item;
    return !seen.has(identity) && seen.add(identity).size > 0;
  });
}
