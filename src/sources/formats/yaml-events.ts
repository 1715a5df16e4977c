// Runs js-yaml's parser. Its events hold offsets into the text, and no values.
import type { Event } from "js-yaml";
import { dependencies } from "../../dependencies.cjs";
import type { Document } from "./document.js";
import { lastAtMost } from "./search.js";
import { refuseYaml, type YamlFault } from "./yaml-faults.js";
import { checkYamlSize } from "./yaml-size.js";

// oxlint-disable-next-line no-control-regex -- these are the characters that js-yaml refuses
const CONTROL: RegExp = /[\0-\x08\v\f\x0e-\x1f\x7f-\x9f\ufffe\uffff]/g;
const ENDS_IN_BLOCK_HEADER: RegExp = /(?:^|\s)[|>][-+\d]{0,2}(?:\s+#.*)?$/;
const ANCHOR: string = /&[^\s,[\]{}]+/.source;
const TAG: string = /!(?:<[^\s>]+>|[^\s,[\]{}]*)/.source;
const ANCHOR_AND_TAG: RegExp = new RegExp(
  `(?<![^\\n])( *)(${ANCHOR}[ \\t]+${TAG}|${TAG}[ \\t]+${ANCHOR})(?=[ \\t]+[^\\s#])`,
  "g",
);
const OFFSET_FIELDS: readonly string[] = [
  "start",
  "valueStart",
  "valueEnd",
  "anchorStart",
  "anchorEnd",
  "tagStart",
  "tagEnd",
];

function parse(text: string, { limits }: Document): Event[] | YamlFault {
  const yaml = dependencies.jsYaml();
  try {
    // This bound only protects the stack, and `Document` checks the exact depth. js-yaml also counts the top, a value
    // that it first tries as a key, and merge keys, which add no level to the data.
    return yaml.parseEvents(text, { maxDepth: 2 * limits.depth + 3 });
  } catch (error) {
    if (!(error instanceof yaml.YAMLException)) throw error;
    return { reason: error.reason, offset: error.mark?.position ?? 0 };
  }
}

/**
 * Joined files can have a byte-order mark after a header of comments, where js-yaml would take it for part of the
 * first key. A line break in its place keeps every offset.
 */
function withoutByteOrderMarks(text: string): string {
  if (!text.includes("\ufeff")) return text;
  const firstContent = text.search(/(?<![^\n])[\ufeff \t]*[^\ufeff \t\n#]/);
  return text.replace(/(?<![^\n])\ufeff/g, (mark, at: number) =>
    firstContent < 0 || at <= firstContent ? "\n" : mark,
  );
}

/** Text of the same length, with a letter for each control character, and spaces for tabs that do not indent. */
function respell(text: string): string {
  return text.replace(CONTROL, "z").replace(/(?<=[^ \t\n]) *\t[ \t]*/g, (gap) => " ".repeat(gap.length));
}

/** The offsets of the closing brackets that start a line. */
function closersIn(text: string): number[] {
  const closers: number[] = [];
  for (const { 0: line, index } of text.matchAll(/(?<=\n) *[\]}]/g)) {
    const above = text.slice(0, index).trimEnd();
    // The first line of a block scalar sets its indentation, and so must not move.
    if (!ENDS_IN_BLOCK_HEADER.test(above.slice(above.lastIndexOf("\n") + 1))) closers.push(index + line.length - 1);
  }
  return closers;
}

/** Parses with a space before each of `closers`. The offsets in the result are those of the text without the spaces. */
function parseIndented(text: string, closers: readonly number[], document: Document): Event[] | YamlFault {
  const pieces = [0, ...closers].map((start, at) => text.slice(start, closers[at]));
  const spaces = [-1, ...closers.map((offset, at) => offset + at)];
  const original = (offset: number): number => offset - lastAtMost(spaces, offset - 1);
  const events = parse(pieces.join(" "), document);
  if (!Array.isArray(events)) return { reason: events.reason, offset: original(events.offset) };
  for (const event of events as unknown as Record<string, number>[]) {
    for (const field of OFFSET_FIELDS) if (event[field]! > 0) event[field] = original(event[field]!);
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
 * js-yaml refuses three things that people write: a closing bracket right under its key, a tab before or inside
 * brackets, and a control character in text. So a refused text is parsed again with those respelt. Values are still
 * read from the original text.
 */
function parseLeniently(original: string, document: Document): Event[] | YamlFault {
  const strict = parse(original, document);
  if (Array.isArray(strict)) return strict;
  const text = respell(original);
  const closers = closersIn(text);
  if (closers.length === 0) return text === original ? strict : parse(text, document);
  // A space would join a stray bracket to the text above it, so a trial first finds the brackets that are not text.
  const trial = parseIndented(text, closers, document);
  return Array.isArray(trial) ? parseIndented(text, outsideScalars(closers, trial), document) : trial;
}

/**
 * If an object's first key has both an anchor and a tag, js-yaml gives the first of the two to the object. So such a
 * pair at the start of a line is parsed as one long anchor, and `separateProperties` takes it apart again.
 */
function joinProperties(text: string): string {
  if (!text.includes("&") || !text.includes("!")) return text;
  return text.replace(ANCHOR_AND_TAG, (_, indent: string, pair: string) => {
    return `${indent}&${pair.slice(1).replace(/[ \t,]/g, "_")}`;
  });
}

function separateProperties(events: readonly Event[], { text }: Document): void {
  for (const event of events) {
    if (!("tagStart" in event) || event.anchorStart < 0) continue;
    const [start, end] = [event.anchorStart - 1, event.anchorEnd];
    const [first, second] = text.slice(start, end).split(/[ \t]+/) as [string, string?];
    if (second === undefined) continue;
    const [firstEnd, secondStart] = [start + first.length, end - second.length];
    if (first.startsWith("&")) Object.assign(event, { anchorEnd: firstEnd, tagStart: secondStart, tagEnd: end });
    else Object.assign(event, { tagStart: start, tagEnd: firstEnd, anchorStart: secondStart + 1 });
  }
}

/** The events of a document's text. Throws a syntax or limit issue if the text does not parse. */
export function eventsOf(document: Document): Event[] {
  checkYamlSize(document);
  const original = withoutByteOrderMarks(document.text);
  const text = joinProperties(original);
  const events = parseLeniently(text, document);
  if (Array.isArray(events)) {
    if (text !== original) separateProperties(events, document);
    return events;
  }
  return refuseYaml(document, events, (end) => {
    const start = parseLeniently(text.slice(0, end), document);
    return !Array.isArray(start) && start.reason.endsWith("quoted scalar");
  });
}
