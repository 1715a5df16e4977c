import { endOfLine } from "../decoding.js";
import type { Document } from "./document.js";

export const NOT_AN_ENTRY: string = 'expected "key: value" on one line';
const BAD_INDENT: string = "the indentation is uneven, or a bracket is never closed";
export const MISSING: string = "a quote, bracket, comma, colon or space is missing";

/** The `indent` at the end of a document, which is less than that of anything in it. */
export const ENDED: number = -1;

const NAME: RegExp = /[^ \t\n,[\]{}]*/y;
const VERBATIM_TAG: RegExp = /!<[^ \t\n>]*>/y;

/** Whether there is white space at an offset, or the end of the text. */
export function isBlank(text: string, at: number): boolean {
  const character = text[at];
  return character === " " || character === "\n" || character === "\t" || character === undefined;
}

/** Whether a line that starts at an offset is `---` or `...`. */
export function isMarker(text: string, at: number): boolean {
  return (text.startsWith("---", at) || text.startsWith("...", at)) && isBlank(text, at + 3);
}

export function afterSpace(text: string, start: number): number {
  let at = start;
  while (text[at] === " " || text[at] === "\t") at++;
  return at;
}

export function afterIndent(text: string, lineStart: number): number {
  let at = lineStart;
  while (text[at] === " ") at++;
  return at;
}

/** Where the anchor, alias or tag that starts at an offset ends. */
export function endOfName(text: string, start: number): number {
  VERBATIM_TAG.lastIndex = NAME.lastIndex = start;
  if (text[start] === "!" && VERBATIM_TAG.test(text)) return VERBATIM_TAG.lastIndex;
  NAME.test(text);
  return NAME.lastIndex;
}

/** A position in YAML, and what its line is like. Lines end in `\n` alone, as decoding leaves them. */
export class YamlScanner {
  readonly text: string;
  at: number = 0;
  lineStart: number = 0;
  /** The spaces that start the line, or `ENDED` at a marker and at the end of the text. */
  indent: number = 0;
  /** Where the line's first token is. */
  first: number = 0;
  /** How many brackets are open. */
  brackets: number = 0;
  /** Where the last scalar, alias or pair of brackets started. */
  last: number = 0;

  constructor(readonly document: Document) {
    this.text = document.text;
    this.enterLine(0);
  }

  /** Goes to the first token of the line that starts at an offset. */
  enterLine(start: number): void {
    const { text } = this;
    const at = afterIndent(text, start);
    this.lineStart = start;
    this.indent = at === start && isMarker(text, at) ? ENDED : at - start;
    this.at = this.first = text[at] === "\t" ? afterSpace(text, at) : at;
  }

  /** Passes over white space and comments, and gives the next character. */
  skip(): string | undefined {
    const { text } = this;
    for (;;) {
      const { at } = this;
      const character = text[at];
      if (character === " " || character === "\t") this.at++;
      else if (character === "\n") this.enterLine(at + 1);
      else if (character === "#") {
        if (at > this.lineStart && !isBlank(text, at - 1)) this.fault(MISSING);
        this.at = endOfLine(text, at);
      } else if (character === undefined) {
        this.first = at;
        this.indent = ENDED;
        return undefined;
      } else return character;
    }
  }

  /** The same inside brackets, whose lines are indented further than `around`. A closing one may stand under its key. */
  skipInBrackets(around: number): string {
    const next = this.skip();
    if (this.at !== this.first) return next!;
    const least = next === "]" || next === "}" ? around : around + 1;
    if (this.indent === ENDED || this.indent < least) this.refuseIndent();
    return next!;
  }

  /** Whether the `-`, `?` or `:` at an offset stands alone, and so starts no text. */
  isIndicator(at: number = this.at): boolean {
    return isBlank(this.text, at + 1) || (this.brackets > 0 && ",[]{}".includes(this.text[at + 1]!));
  }

  /** The column of an entry of a block list or object. Only spaces may bring it there. */
  column(): number {
    const column = this.at - this.lineStart;
    if (column !== this.indent) this.refuseTab();
    return column;
  }

  /** Goes to the line after a block value, and gives its indentation, which is at most `around`. */
  nextIndent(around: number): number {
    const next = this.skip();
    if (this.at !== this.first) this.refuseRest(next!);
    if (this.indent > around) this.refuseIndent();
    if (this.indent === around && around !== ENDED) this.column();
    return this.indent;
  }

  /** Passes an opening bracket, and says whether an entry follows. */
  open(closer: string, around: number): boolean {
    this.brackets++;
    this.at++;
    return this.hasEntry(closer, around);
  }

  /** Passes what follows an entry between brackets that opened at `start`, and says whether another follows. */
  separator(closer: string, around: number, start: number): boolean {
    const next = this.skipInBrackets(around);
    if (next === ",") this.at++;
    else if (next !== closer) this.refuseRest(next);
    const more = this.hasEntry(closer, around);
    if (!more) this.last = start;
    return more;
  }

  private hasEntry(closer: string, around: number): boolean {
    const next = this.skipInBrackets(around);
    if (next === ",") this.fault("there is no entry before this comma");
    if (next !== closer) return true;
    this.brackets--;
    this.at++;
    return false;
  }

  refuseKey(offset: number): never {
    return this.fault("a key must be text", offset, "A value that starts with {{ needs quotes.");
  }

  refuseStart(offset: number): never {
    const isCloser = this.text[offset] === "]" || this.text[offset] === "}";
    return this.fault(
      isCloser ? "this bracket closes nothing" : "text that starts with this character needs quotes",
      offset,
    );
  }

  /** Refuses what stands after a whole value. */
  private refuseRest(next: string): never {
    const { text, last } = this;
    if (next === "{" && text[this.at - 1] === "$") {
      this.fault(MISSING, this.at, "Inside [...] or {...}, a placeholder needs quotes.");
    }
    if (next !== ":" || !this.isIndicator()) {
      const isQuoted = this.brackets === 0 && (text[last] === '"' || text[last] === "'");
      this.fault(isQuoted ? "text that starts with a quote and goes on after it needs quotes around it all" : MISSING);
    }
    if (text[last] === "[" || text[last] === "{") this.refuseKey(last);
    if (this.brackets > 0) this.fault(MISSING, last);
    if (last === 0 || text[last - 1] === "\n") this.fault(NOT_AN_ENTRY, last);
    return this.fault('the indentation is uneven, or text that holds ": " needs quotes', last);
  }

  refuseIndent(): never {
    this.refuseTab();
    return this.fault(BAD_INDENT, this.brackets > 0 ? this.at : this.lineStart);
  }

  fault(message: string, offset: number = this.at, hint?: string): never {
    return this.document.syntax(offset, message, hint);
  }

  private refuseTab(): void {
    for (let at = this.at - 1; this.text[at] === " " || this.text[at] === "\t"; at--) {
      if (this.text[at] !== "\t") continue;
      this.fault("YAML is indented with spaces, and this line has a tab", this.text.indexOf("\t", this.lineStart));
    }
  }
}
