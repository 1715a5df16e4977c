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

// js-yaml's numbers for events and styles. The compiler checks them against its types.
export const SEQUENCE: SequenceEvent["type"] = 2;
export const SCALAR: ScalarEvent["type"] = 4;
export const ALIAS: AliasEvent["type"] = 5;
const POP: PopEvent["type"] = 6;
export const PLAIN: (typeof SCALAR_STYLE)["PLAIN"] = 1;
export const DOUBLE_QUOTED: (typeof SCALAR_STYLE)["DOUBLE_QUOTED"] = 3;
export const BLOCK: (typeof COLLECTION_STYLE)["BLOCK"] = 1;
const FIRST_BLOCK_STYLE: (typeof SCALAR_STYLE)["LITERAL_BLOCK"] = 4;

const INDICATOR: RegExp = /#.*|[-?:|>][ \t]*|[,}]/g;

/** Hands out a text's events in order, and says where each stands. */
export class Cursor {
  /** Last first, so that each is let go as it is read. */
  readonly #events: Event[];
  /** The end of the last thing read. */
  #end: number = 0;

  /** Takes the events over. */
  constructor(
    private readonly text: string,
    events: Event[],
  ) {
    this.#events = events.reverse();
  }

  /** The start of each YAML document. Its one value must be read before the next. */
  *documents(): Generator<DocumentEvent> {
    for (; this.#events.length > 0; this.#events.pop()) yield this.#events.pop() as DocumentEvent;
  }

  /** The next event of the open collection, or undefined at its end. */
  next(): ContentEvent | AliasEvent | undefined {
    const event = this.#events.pop()!;
    return event.type === POP ? undefined : (event as ContentEvent | AliasEvent);
  }

  /** Where an event's content starts. Events must be asked about in order. */
  offset(event: ContentEvent | AliasEvent, keyOffset?: number): number {
    if (event.type === ALIAS) {
      this.#end = event.anchorEnd;
      return event.anchorStart - 1;
    }
    if (event.type !== SCALAR) return (this.#end = event.start);
    const { valueStart, style } = event;
    if (valueStart < 0 || style >= FIRST_BLOCK_STYLE) return this.#findOffset(event) ?? keyOffset ?? this.#end;
    this.#end = event.valueEnd;
    return style === PLAIN ? valueStart : valueStart - 1;
  }

  /** As `offset`, but an empty key leaves its colon for the value to find. */
  keyOffset(key: ContentEvent | AliasEvent): number {
    return key.type === SCALAR && key.valueStart < 0 ? this.#end : this.offset(key);
  }

  /** Events place neither an empty value, which follows its indicator, nor the `|` or `>` of a block scalar. */
  #findOffset({ valueStart, valueEnd, anchorEnd, tagEnd }: ScalarEvent): number | undefined {
    const { text } = this;
    const propertiesEnd = Math.max(anchorEnd, tagEnd);
    if (valueStart < 0 && propertiesEnd >= 0) return (this.#end = propertiesEnd);
    const wanted = valueStart < 0 ? "-?:,}" : "|>";
    INDICATOR.lastIndex = Math.max(this.#end, propertiesEnd);
    let found = INDICATOR.exec(text);
    while (found !== null && !wanted.includes(found[0][0]!)) found = INDICATOR.exec(text);
    if (found === null || ",}".includes(found[0])) return undefined;
    this.#end = Math.max(valueEnd, INDICATOR.lastIndex);
    return valueStart < 0 ? this.#end : found.index;
  }
}
