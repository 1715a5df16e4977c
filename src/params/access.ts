import { ANY_VALUE, makeRule, modified, type Rule } from "../builders/rule.js";
import { BIGINT, BOOL, DATE, FLOAT, type ScalarType, STR } from "../builders/scalars.js";
import { fail } from "../issues/config-error.js";
import { dataOfPlan } from "../plan/steps.js";
import { nodeFromData } from "../tree/code-data.js";
import { layerOf } from "../tree/layer.js";
import { makeOrigin, type RecordNode } from "../tree/node.js";
import { formatPath, parsePath, type Path } from "../tree/path.js";
import { copyData, isBuiltIn } from "../tree/plain-objects.js";
import { declaredAt, declaredNear } from "./declarations.js";
import { noteGiven } from "./given.js";
import { type Cell, resolve } from "./parameter.js";
import { activeState, currentFrame, currentScope } from "./scope.js";

const TYPES: Readonly<Record<string, ScalarType>> = { number: FLOAT, boolean: BOOL, string: STR, bigint: BIGINT };
const rules: Map<string, Rule> = new Map();

/** The builder for values like a sample, and a name for it. */
function ruleLike(sample: unknown): [string, Rule] {
  const type = isBuiltIn(sample, "Date") ? DATE : TYPES[typeof sample];
  const [itemName, item] = Array.isArray(sample) ? ruleLike(sample[0]) : [];
  const name = item === undefined ? (type?.name ?? "") : `${itemName}[]`;
  if (!rules.has(name)) {
    rules.set(name, item ? makeRule({ kind: "list", item }) : type ? makeRule({ kind: "scalar", type }) : ANY_VALUE);
  }
  return [name, rules.get(name)!];
}

type Widened<T> = T extends string
  ? string
  : T extends number
    ? number
    : T extends boolean
      ? boolean
      : T extends bigint
        ? bigint
        : T;

/**
 * Returns the current value at a path, converted to the type of `fallback`. If the path has no value, it returns
 * `fallback`.
 *
 * @example
 * const epochs = getParam("train.epochs", 10);
 */
export function getParam<T>(path: Path, fallback: T): Widened<T>;
/**
 * Returns the current value at a path, converted by its builder if the parameter is declared. It returns `undefined` if
 * the path has neither a value nor a default.
 */
export function getParam(path: Path): unknown;
export function getParam(path: Path, fallback?: unknown): unknown {
  const frame = currentFrame();
  const [type, rule] = ruleLike(fallback);
  const name = `${type} ${typeof path === "string" ? path : formatPath(parsePath(path))}`;
  let cell = frame.named.get(name) as Cell | undefined;
  if (cell === undefined) {
    const keys = parsePath(path);
    const declared = fallback === undefined ? declaredAt(keys)?.rule : undefined;
    const found = resolve(
      frame,
      keys,
      modified(declared ?? rule, { optional: true, secrecy: declaredAt(keys)?.rule.secrecy ?? "unknown" }),
      declaredAt(keys),
    );
    if (!found.volatile) frame.named.set(name, found);
    cell = found;
  }
  if (cell.plan === undefined) return fallback;
  return rule === ANY_VALUE ? copyData(dataOfPlan(cell.plan)) : dataOfPlan(cell.plan);
}

const writtenPaths: WeakMap<RecordNode, string> = new WeakMap();

/**
 * Sets a parameter until the enclosing `withParams` call ends. Outside `withParams`, the value lasts until the next
 * `activate`.
 *
 * @example
 * setParam("train.epochs", 20);
 */
export function setParam(path: Path, value: unknown): void {
  if (value === undefined) fail("usage", "setParam() takes a value");
  const keys = parsePath(path);
  const scope = currentScope();
  const { limits } = activeState();
  const node = nodeFromData(value, makeOrigin(), limits);
  const layer = layerOf([{ keys, node }], limits);
  noteGiven([{ keys, node }], layer);
  const written = formatPath(keys);
  writtenPaths.set(layer, written);
  // A loop that sets one value over and over must not pile up layers.
  const kept = scope.layers.filter((each) => node.kind === "record" || writtenPaths.get(each) !== written);
  scope.change([...kept, layer], () => {
    const frame = currentFrame();
    for (const parameter of declaredNear(keys)) parameter.check(frame);
  });
}
