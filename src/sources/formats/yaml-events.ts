import type { Event } from "js-yaml";
import { dependencies } from "../../dependencies.js";
import type { Document } from "./document.js";
import { lastAtMost } from "./search.js";
import { refuseYaml, type YamlFault } from "./yaml-faults.js";

// oxlint-disable-next-line no-control-regex -- these are what js-yaml refuses
const CONTROL: RegExp = /[\0-\x08\v\f\x0e-\x1f\x7f-\x9f\ufffe\uffff]/g;
const ENDS_IN_BLOCK_HEADER: RegExp = /(?:^|\s)[|>][-+\d]{0,2}(?:\s+#.*)?$/;
const OFFSETS: readonly string[] = [
  "start",
  "valueStart",
  "valueEnd",
  "anchorStart",
  "anchorEnd",
  "tagStart",
  "tagEnd",
];

function parse(text: string, depth: number): Event[] | YamlFault {
  const yaml = dependencies.yaml();
  try {
    // It counts the top, and a value that it first tries as a key. The exact depth is checked on the nodes.
    return yaml.parseEvents(text, { maxDepth: depth + 3 });
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    return { reason: error.reason, offset: error.mark?.position ?? 0 };
  }
}

/** Text of the same length, with a letter for each control character, and spaces for tabs that do not indent. */
function respell(text: string): string {
  return text.replace(CONTROL, "z").replace(/(?<=\S) *\t[ \t]*/g, (gap) => " ".repeat(gap.length));
}

/** The offsets of the closing brackets that start a line. */
function closersIn(text: string): number[] {
  const closers: number[] = [];
  for (const { 0: line, index } of text.matchAll(/^ *[\]}]/gm)) {
    const above = text.slice(0, index).trimEnd();
    // The first line of a block scalar sets its indentation.
    if (!ENDS_IN_BLOCK_HEADER.test(above.slice(above.lastIndexOf("\n") + 1))) closers.push(index + line.length - 1);
  }
  return closers;
}

/** Parses with a space before each of `closers`. The offsets that it gives are those without the spaces. */
function parseIndented(document: Document, text: string, closers: readonly number[]): Event[] {
  const pieces = [0, ...closers].map((start, at) => text.slice(start, closers[at]));
  const spaces = [-1, ...closers.map((offset, at) => offset + at)];
  const original = (offset: number): number => offset - lastAtMost(spaces, offset - 1);
  const events = parse(pieces.join(" "), document.limits.depth);
  if (!Array.isArray(events)) return refuseYaml(document, { reason: events.reason, offset: original(events.offset) });
  for (const event of events as unknown as Record<string, number>[]) {
    for (const field of OFFSETS) if (event[field]! > 0) event[field] = original(event[field]!);
  }
  return events;
}

function outsideScalars(offsets: readonly number[], events: readonly Event[]): number[] {
  const scalars = events.filter((event) => "valueEnd" in event);
  let at = 0;
  return offsets.filter((offset) => {
    while (at < scalars.length && scalars[at]!.valueEnd <= offset) at++;
    return offset < (scalars[at]?.valueStart ?? Infinity);
  });
}

/**
 * The parser's events for a document, or a syntax issue. js-yaml refuses three things that people write: a closing
 * bracket right under its key, a tab before or inside brackets, and a control character in text. So a refused text is
 * tried again with those respelt. Events hold only offsets, and values are read from the text as it was.
 */
export function eventsOf(document: Document): Event[] {
  const strict = parse(document.text, document.limits.depth);
  if (Array.isArray(strict)) return strict;
  const text = respell(document.text);
  const closers = closersIn(text);
  if (closers.length === 0 && text === document.text) refuseYaml(document, strict);
  // A space would join a stray bracket to the text above it, so a trial first finds those that are not in text.
  const real = closers.length === 0 ? closers : outsideScalars(closers, parseIndented(document, text, closers));
  return parseIndented(document, text, real);
}
