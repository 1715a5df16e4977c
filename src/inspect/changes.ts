import { isDeepStrictEqual } from "node:util";
import { visible } from "../issues/rendering.js";
import type { Outline } from "../secrets/outline.js";
import { DISPLAY, Printer, type Style } from "../secrets/printer.js";
import { appendKey } from "../tree/path.js";
import { isPlainObject } from "../tree/plain-objects.js";

/** One value that differs. `before` is undefined for one that was added, and `after` for one that was removed. */
export interface Change {
  readonly path: string;
  readonly before: unknown;
  readonly after: unknown;
}

/** For comparing only: two secrets differ though they print alike. */
const UNMASKED: Style = {
  ...DISPLAY,
  keepsSecrets: true,
  text: (_, { node }) => node.value,
  instance: ({ node }) => node.value,
};

/** The printable form by path. A list is one value. */
export function flatValues(outline: Outline, style?: Style): Map<string, unknown> {
  const values = new Map<string, unknown>();
  const add = (path: string, value: unknown): void => {
    if (!isPlainObject(value) || (path !== "" && Object.keys(value).length === 0)) return void values.set(path, value);
    for (const [key, child] of Object.entries(value)) {
      if (key !== "$schema" && key !== "$comment") add(appendKey(path, key), child);
    }
  };
  add("", new Printer(outline, style).print(outline.reader.root));
  return values;
}

export function changesBetween(a: Outline, b: Outline): Change[] {
  const [rawA, rawB] = [flatValues(a, UNMASKED), flatValues(b, UNMASKED)];
  // What one side's references make a secret is masked on the other side too.
  const [before, after] = [flatValues(a.guardedBy(b)), flatValues(b.guardedBy(a))];
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((path) => !isDeepStrictEqual(rawA.get(path), rawB.get(path)))
    .map((path) => ({ path, before: before.get(path), after: after.get(path) }));
}

export function renderValue(value: unknown): string {
  return value === undefined ? "(not set)" : visible(JSON.stringify(value));
}

export function renderChange({ path, before, after }: Change): string {
  return `${visible(path)}: ${renderValue(before)} → ${renderValue(after)}`;
}
