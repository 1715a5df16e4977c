import { exactNumber, scalarNode, type ScalarNode } from "../../tree/node.js";
import { BACKSLASH_HINT, type Document } from "./document.js";
import { BYTES } from "./heap.js";

/* oxlint-disable no-control-regex -- TOML allows no control character but the tab in strings and comments */
const COMMENT: RegExp = /#[^\0-\x08\n-\x1f\x7f]*/y;
const STRING_RUN: RegExp = /[^"'\\\0-\x08\n-\x1f\x7f]*/y;
/* oxlint-enable no-control-regex */
const QUOTES: RegExp = /"+|'+/y;
const CODE_POINT: RegExp = /x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}/y;
const LINE_JOIN: RegExp = /[ \t]*\n[ \t\n]*/y;
const ESCAPES: Readonly<Record<string, string>> = {
  b: "\b",
  t: "\t",
  n: "\n",
  f: "\f",
  r: "\r",
  e: "\x1b",
  '"': '"',
  "\\": "\\",
};

const BARE_KEY: RegExp = /[\w-]+/y;
const WORD: RegExp = /true|false|[-+]?(?:inf|nan)/y;
const NUMBER: RegExp =
  /0x[\da-fA-F][\da-fA-F_]*|0o[0-7][0-7_]*|0b[01][01_]*|[-+]?\d[\d_]*(?:\.\d[\d_]*)?(?:[eE][-+]?\d[\d_]*)?/y;
const MOMENT: RegExp =
  /\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d)?)?|\d\d:\d\d(?::\d\d(?:\.\d+)?)?/iy;

/** Whether the day in a date or time, if it has one, is in the calendar. */
function hasRealDay(moment: string): boolean {
  if (moment[4] !== "-") return true;
  const day = moment.slice(0, 10);
  return new Date(day).toJSON()?.startsWith(day) === true;
}

function hasRealTimes(moment: string): boolean {
  return [...moment.matchAll(/(\d\d):(\d\d)(?::(\d\d))?/g)].every(
    ([, hour, minute, second = "0"]) => Number(hour) < 24 && Number(minute) < 60 && Number(second) <= 60,
  );
}

/** Reads TOML's keys and scalars, and the space between them. Lines end in `\n` alone, as decoding leaves them. */
export class TomlScanner {
  at: number = 0;

  constructor(private readonly document: Document) {}

  fault(words: string, offset: number = this.at, hint?: string): never {
    return this.document.syntax(offset, `this is not valid TOML: ${words}`, hint);
  }

  /** Passes over spaces and a comment, and gives the next character. */
  peek(): string | undefined {
    const { text } = this.document;
    while (text[this.at] === " " || text[this.at] === "\t") this.at++;
    if (text[this.at] === "#") {
      this.#match(COMMENT);
      if ((text[this.at] ?? "\n") !== "\n") this.fault("this character is not allowed here");
    }
    return text[this.at];
  }

  /** As `peek`, but over line ends too. */
  peekPastLines(): string | undefined {
    while (this.peek() === "\n") this.at++;
    return this.document.text[this.at];
  }

  /** Passes over `token` if it stands right here. */
  take(token: string): boolean {
    const found = this.document.text.startsWith(token, this.at);
    if (found) this.at += token.length;
    return found;
  }

  /** One part of a dotted key. */
  name(): string {
    const first = this.document.text[this.at];
    if (first === '"' || first === "'") return this.#string(first, false);
    return this.#match(BARE_KEY) ?? this.fault("expected a key");
  }

  scalar(mark: number): ScalarNode {
    const { origin, text } = this.document;
    const start = this.at;
    const first = text[start];
    if (first === '"' || first === "'") {
      return scalarNode(this.#string(first, text.startsWith(first.repeat(3), start)), origin, mark);
    }
    const moment = this.#match(MOMENT);
    if (moment !== undefined) {
      if (!hasRealDay(moment)) this.fault("there is no such date", start);
      if (!hasRealTimes(moment)) this.fault("there is no such time", start);
      // Dates stay text: what one means is for its builder to say.
      return scalarNode(moment, origin, mark);
    }
    const number = this.#match(NUMBER);
    if (number !== undefined) return scalarNode(this.#number(number, start), origin, mark, number);
    const word =
      this.#match(WORD) ??
      this.fault(/[\n,\]}]/.test(first ?? "\n") ? "expected a value" : "expected a value; text needs quotes");
    if (word === "true" || word === "false") return scalarNode(word === "true", origin, mark);
    return scalarNode(Number(word.replace("inf", "Infinity")), origin, mark, word);
  }

  #match(pattern: RegExp): string | undefined {
    const start = (pattern.lastIndex = this.at);
    if (!pattern.test(this.document.text)) return undefined;
    this.at = pattern.lastIndex;
    return this.document.text.slice(start, this.at);
  }

  #number(written: string, start: number): number | bigint {
    if (/^[-+]?0[\d_]/.test(written)) this.fault("leading zeros are not allowed", start);
    const stray = written.search(written[1] === "x" ? /_(?![\da-f])/i : /_(?!\d)/);
    if (stray >= 0) this.fault("an underscore must stand between digits", start + stray);
    // Only a float has a negative zero.
    return written === "-0" ? 0 : exactNumber(written.replaceAll("_", ""));
  }

  #string(quote: string, multiline: boolean): string {
    const { document } = this;
    this.at += multiline ? 3 : 1;
    if (multiline) this.take("\n");
    for (let value = ""; ; document.reserve(BYTES.piece, this.at)) {
      value += this.#match(STRING_RUN)!;
      const next = document.text[this.at];
      if (next === quote && !multiline) {
        this.at++;
        return value;
      }
      if (next === quote) {
        const quotes = this.#match(QUOTES)!;
        if (quotes.length > 5) this.fault("three quotes in a row end this text", this.at - quotes.length + 5);
        if (quotes.length >= 3) return value + quotes.slice(3);
        value += quotes;
      } else if (next === "\\" && quote === '"') {
        value += this.#escape(multiline);
      } else if (next === undefined || (next === "\n" && !multiline)) {
        this.fault("this text is never closed");
      } else if ("\n\\\"'".includes(next)) {
        value += document.text[this.at++];
      } else {
        this.fault("control characters are not allowed");
      }
    }
  }

  #escape(multiline: boolean): string {
    const start = ++this.at;
    const simple = ESCAPES[this.document.text[start] ?? ""];
    if (simple !== undefined) {
      this.at++;
      return simple;
    }
    if (multiline && this.#match(LINE_JOIN) !== undefined) return "";
    const code = Number.parseInt(this.#match(CODE_POINT)?.slice(1) ?? "", 16);
    if (code < 0xd800 || (code > 0xdfff && code <= 0x10ffff)) return String.fromCodePoint(code);
    return this.fault("this text has a backslash that starts no escape", start, BACKSLASH_HINT);
  }
}
