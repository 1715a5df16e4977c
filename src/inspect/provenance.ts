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

/** One entry in the result of `explain`: a value that a layer gave to the path. */
export interface Explanation {
  /** The value, with secrets masked. It is `undefined` if the layer removed the value. */
  readonly value: unknown;
  /** The file and line, environment variable or flag that gave the value. */
  readonly source: Source;
}

function shapeIn(options: ShapeOption | undefined, caller: string, injector: AnyInjector): ShapeOption["shape"] {
  return readOptions(caller, options, { shape: "other" }, stateOf(injector).warnings.notify).shape;
}

/**
 * Tells where a value came from. The first entry is the value in effect, and the others are the values that it
 * overrode, from the latest to the earliest. Secrets are masked. The history is complete for the last 100 loads.
 *
 * @example
 * for (const { value, source } of explain(injector, "db.port")) console.log(value, source.file, source.line);
 */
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

/**
 * Returns the configuration as one flat object whose keys are paths, as an experiment logger takes it. Secrets are
 * masked, and a list counts as one value.
 *
 * @example
 * flatten(new Injector({ db: { port: 5432 } })); // { "db.port": 5432 }
 */
export function flatten(injector: AnyInjector, options?: ShapeOption): Record<string, unknown> {
  return Object.fromEntries(flatValues(outlineOf(stateOf(injector), shapeIn(options, "flatten", injector))));
}

/**
 * Lists the values that differ from configuration `a` to configuration `b`. A secret that changed is listed, with its
 * values masked.
 *
 * @example
 * diff(new Injector({ port: 80 }), new Injector({ port: 81 })); // [{ path: "port", before: 80, after: 81 }]
 */
export function diff(a: AnyInjector, b: AnyInjector, options?: ShapeOption): Change[] {
  const [before, after] = [stateOf(a), stateOf(b)];
  const shape = shapeIn(options, "diff", b);
  return changesBetween(
    outlineOf(before, shape, after.settings.shapes),
    outlineOf(after, shape, before.settings.shapes),
  );
}
