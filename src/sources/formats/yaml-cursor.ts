import type {
  AliasEvent,
  COLLECTION_STYLE,
  DocumentEvent,
  Event,
  MappingEvent,
  PopEvent,
  SCALAR_STYLE,
  ScalarEvent,
  SequenceEvent,
} from "js-yaml";

export type ContentEvent = ScalarEvent | SequenceEvent | MappingEvent;
export type ValueEvent = ContentEvent | AliasEvent;

// js-yaml's numbers for events and styles. The compiler checks them against js-yaml's types.
export const SEQUENCE: SequenceEvent["type"] = 2;
export const SCALAR: ScalarEvent["type"] = 4;
export const ALIAS: AliasEvent["type"] = 5;
const POP: PopEvent["type"] = 6;
export const PLAIN: (typeof SCALAR_STYLE)["PLAIN"] = 1;
export const DOUBLE_QUOTED: (typeof SCALAR_STYLE)["DOUBLE_QUOTED"] = 3;
const FIRST_BLOCK_STYLE: (typeof SCALAR_STYLE)["LITERAL_BLOCK"] = 4;
export const BLOCK: (typeof COLLECTION_STYLE)["BLOCK"] = 1;

/** A comment, or one character with the spaces after it. */
const TOKEN: RegExp = /#[^\n]*|[^ \t\n][ \t]*/g;

/** Hands out js-yaml's events in order, and finds the offset of each in the text. */
export class YamlCursor {
  /** In reverse order, so that an event can be freed as soon as it has been read. */
  private readonly events: Event[];
  /** Where the last event that was located ends. */
  private end: number = 0;

  /** The cursor empties `events`. */
  constructor(
    private readonly text: string,
    events: Event[],
  ) {
    this.events = events.reverse();
  }

  /** The start of the next YAML document. Its one value follows, and then its end. */
  nextDocument(): DocumentEvent | undefined {
    return this.events.pop() as DocumentEvent | undefined;
  }

  /** The next event of the open collection or document, or undefined at its end. */
  next(): ValueEvent | undefined {
    const event = this.events.pop()!;
    return event.type === POP ? undefined : (event as ValueEvent);
  }

  /** Where a value starts, after its anchor and tag. Call this for each event, in order. */
  offset(event: ValueEvent, keyOffset?: number): number {
    if (event.type === ALIAS) {
      this.end = event.anchorEnd;
      return event.anchorStart - 1;
    }
    if (event.type !== SCALAR) return (this.end = event.start);
    if (event.valueStart < 0) return this.emptyOffset(event, keyOffset);
    if (event.style >= FIRST_BLOCK_STYLE) return this.headerOffset(event);
    const quote = event.style === PLAIN ? 0 : 1;
    this.end = event.valueEnd + quote;
    return event.valueStart - quote;
  }

  /** Where a key starts. An empty key stands after its anchor, tag or `?`, or else at its colon. */
  keyOffset(key: ValueEvent): number {
    if (key.type !== SCALAR || key.valueStart >= 0 || key.anchorEnd >= 0 || key.tagEnd >= 0) return this.offset(key);
    const token = this.findToken(":?");
    if (token !== null) this.end = token.index + (token[0][0] === "?" ? token[0].length : 0);
    return this.end;
  }

  /** js-yaml gives an empty value no offset. It stands after its anchor or tag, or else after its `:` or `-`. */
  private emptyOffset({ anchorEnd, tagEnd }: ScalarEvent, keyOffset: number | undefined): number {
    if (anchorEnd >= 0 || tagEnd >= 0) return (this.end = Math.max(anchorEnd, tagEnd));
    const token = this.findToken(keyOffset === undefined ? "-" : undefined);
    // In `{a, b}` and after `? a`, a key has no colon.
    if (token === null || (keyOffset !== undefined && token[0][0] !== ":")) return keyOffset ?? this.end;
    return (this.end = token.index + token[0].length);
  }

  /** js-yaml gives the offset of a block scalar's first line, but the scalar starts at its `|` or `>`. */
  private headerOffset({ anchorEnd, tagEnd, valueStart, valueEnd }: ScalarEvent): number {
    this.end = Math.max(this.end, anchorEnd, tagEnd);
    const offset = this.findToken("|>")?.index ?? valueStart;
    this.end = valueEnd;
    return offset;
  }

  /** The next character outside comments, or with `wanted` the next of those characters. */
  private findToken(wanted?: string): RegExpExecArray | null {
    TOKEN.lastIndex = this.end;
    for (;;) {
      const token = TOKEN.exec(this.text);
      if (token === null) return null;
      const first = token[0][0]!;
      if (wanted === undefined ? first !== "#" : wanted.includes(first)) return token;
    }
  }
}
