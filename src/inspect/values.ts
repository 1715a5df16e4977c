import type { AnyInjector } from "../injector.js";
import type { Source } from "../issues/issue.js";
import { type Change, changesBetween, flatValues } from "../printing/changes.js";
import type { Declared, Outline } from "../printing/outline.js";
import { Printer } from "../printing/printable.js";
import { type State, stateOf } from "../state.js";
import { childOf, hintForMissing } from "../tree/lookup.js";
import type { RecordNode } from "../tree/node.js";
import { type Key, parsePath, type Path } from "../tree/path.js";
import { failAt, keysOf, type Place, rootPlace, sourceOf } from "../tree/place.js";
import { outlineOf, type ShapeOption } from "../view.js";

/** A value in printable form, and where it was given. The value is undefined where a layer removed it. */
export interface Explanation {
  readonly value: unknown;
  readonly source: Source;
}

/** The value at a path, and then each value that it overrode, from the latest to the earliest. */
export function explain(injector: AnyInjector, path: Path, { shape }: ShapeOption = {}): Explanation[] {
  const outline: Outline = outlineOf(stateOf(injector), shape);
  const winner: Place = outline.reader.find(parsePath(path));
  const keys: Key[] = keysOf(winner);
  const declared: Declared = outline.at(keys);
  const history: Place[] = stateOf(injector)
    .settings.tree.layers.map((layer: RecordNode): Place => keys.reduce<Place>(childOf, rootPlace(layer)))
    .filter((place: Place): boolean => place.node !== undefined)
    .reverse();
  const isUnset = ({ node }: Place): boolean => node?.kind === "record" && node.entries.has("$unset");
  const entry = (place: Place): Explanation => ({
    value: isUnset(place) ? undefined : new Printer(outline).print(place, declared),
    source: sourceOf(place) ?? {},
  });
  const [latest] = history;
  if (winner.node === undefined) {
    if (latest === undefined) failAt(winner, "missing", "no such key", hintForMissing(winner));
    return (isUnset(latest) ? history : [winner, ...history]).map(entry);
  }
  // The latest layer's part of a merged object or list is in the winner already.
  const merged: boolean = winner.node.kind === "record" || winner.node.kind === "list";
  const overridden: Place[] = history.filter(
    (place: Place): boolean => place.node !== winner.node && !(merged && place === latest),
  );
  return [winner, ...overridden].map(entry);
}

/** The printable form as `{ "a.b": value }`, for an experiment logger. A list is one value. */
export function flatten(injector: AnyInjector, { shape }: ShapeOption = {}): Record<string, unknown> {
  return Object.fromEntries(flatValues(outlineOf(stateOf(injector), shape)));
}

/** What differs between two configurations, in printable form. A secret that changed is listed, and masked. */
export function diff(a: AnyInjector, b: AnyInjector, { shape }: ShapeOption = {}): Change[] {
  const [before, after]: [State, State] = [stateOf(a), stateOf(b)];
  return changesBetween(
    outlineOf(before, shape, after.settings.shapes),
    outlineOf(after, shape, before.settings.shapes),
  );
}
