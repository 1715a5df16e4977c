import type { AnyInjector } from "../injector/injector.js";
import { stateOf } from "../injector/state.js";
import type { Source } from "../issues/issue.js";
import { readOptions } from "../issues/options.js";
import { Printer } from "../secrets/printer.js";
import { directiveIn } from "../tree/directives.js";
import { childOf, hintForMissing } from "../tree/lookup.js";
import { parsePath, type Path } from "../tree/path.js";
import { failAt, keysOf, type Place, rootPlace, sourceOf } from "../tree/place.js";
import { type Change, changesBetween, flatValues } from "./changes.js";
import { outlineOf, type ShapeOption } from "./dry-run.js";

/** A value in printable form, and where it was given. The value is undefined where a layer removed it. */
export interface Explanation {
  readonly value: unknown;
  readonly source: Source;
}

function shapeIn(options: ShapeOption | undefined, caller: string, injector: AnyInjector): ShapeOption["shape"] {
  return readOptions(caller, options, { shape: "other" }, stateOf(injector).warnings.notify).shape;
}

/** The value at a path, and then each value that it overrode, from the latest to the earliest. It is whole for the last 100 loads. */
export function explain(injector: AnyInjector, path: Path, options?: ShapeOption): Explanation[] {
  const outline = outlineOf(stateOf(injector), shapeIn(options, "explain", injector));
  const winner = outline.reader.find(parsePath(path));
  const keys = keysOf(winner);
  const history = stateOf(injector)
    .settings.tree.loads.flatMap((load) => load.layers)
    .map((layer) => keys.reduce<Place>(childOf, rootPlace(layer)))
    .filter((place) => place.node !== undefined)
    .reverse();
  const isUnset = ({ node }: Place): boolean => directiveIn(node, "$unset") !== undefined;
  const entry = (place: Place): Explanation => ({
    value: isUnset(place) ? undefined : new Printer(outline).print(place),
    source: sourceOf(place) ?? {},
  });
  const [latest] = history;
  if (winner.node === undefined) {
    if (latest === undefined) failAt(winner, "missing", "no such key", hintForMissing(winner));
    return (isUnset(latest) ? history : [winner, ...history]).map(entry);
  }
  // The latest layer's part of a merged object or list is in the winner already.
  const merged = winner.node.kind === "record" || winner.node.kind === "list";
  const overridden = history.filter((place) => place.node !== winner.node && !(merged && place === latest));
  return [winner, ...overridden].map(entry);
}

/** The printable form as `{ "a.b": value }`, for an experiment logger. A list is one value. */
export function flatten(injector: AnyInjector, options?: ShapeOption): Record<string, unknown> {
  return Object.fromEntries(flatValues(outlineOf(stateOf(injector), shapeIn(options, "flatten", injector))));
}

/** What differs between two configurations, in printable form. A secret that changed is listed, and masked. */
export function diff(a: AnyInjector, b: AnyInjector, options?: ShapeOption): Change[] {
  const [before, after] = [stateOf(a), stateOf(b)];
  const shape = shapeIn(options, "diff", b);
  return changesBetween(
    outlineOf(before, shape, after.settings.shapes),
    outlineOf(after, shape, before.settings.shapes),
  );
}
