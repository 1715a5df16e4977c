import { fieldsOf } from "../builders/builder.js";
import { ANY_VALUE, makeRule, type Rule } from "../builders/rule.js";
import { BIGINT, BOOL, DATE, FLOAT, type ScalarType, STR } from "../builders/scalars.js";
import type { Args, Declaration } from "../builders/types.js";
import { fail } from "../issues/config-error.js";
import type { Outline } from "../printing/outline.js";
import { printDefault } from "../printing/defaults.js";
import { Printer } from "../printing/printable.js";
import { nodeFromData } from "../tree/data.js";
import { layerOf } from "../tree/layer.js";
import { makeOrigin, type Node, type RecordNode } from "../tree/node.js";
import { formatPath, type Key, parsePath, type Path } from "../tree/path.js";
import type { Place } from "../tree/place.js";
import { declare, declaredAt, declaredNear, declaredRule } from "./declarations.js";
import { type Cell, copy, Parameter, resolve } from "./parameter.js";
import { activeState, currentFrame, currentScope, type Frame, noteGiven, type Scope } from "./scope.js";

const INSPECT: symbol = Symbol.for("nodejs.util.inspect.custom");

function printable(parameters: readonly Parameter[]): object {
  const { state, settings } = currentFrame();
  const outline: Outline = state.outline([declaredRule()], settings);
  return Object.fromEntries(
    parameters.map(({ keys, rule }: Parameter): [Key, unknown] => {
      const place: Place = outline.reader.find(keys);
      return [
        keys.at(-1)!,
        place.node ? new Printer(outline).print(place) : printDefault(rule, outline.at(keys).secret, outline),
      ];
    }),
  );
}

/** A typed namespace whose properties read the current values. It prints without its secrets. */
export function params<D extends Declaration>(path: Path, args: D): Readonly<Args<D>> {
  const keys: readonly Key[] = parsePath(path);
  const namespace: object = {};
  const parameters: Parameter[] = [];
  for (const { name, rule } of fieldsOf(args).list) {
    const parameter: Parameter = declare(new Parameter([...keys, name], rule));
    parameters.push(parameter);
    Object.defineProperty(namespace, name, {
      enumerable: true,
      get: (): unknown => parameter.read(currentFrame()),
      set(): void {
        fail("usage", "a namespace is read-only", {
          path: formatPath(parameter.keys),
          hint: "Use setParam or withParams.",
        });
      },
    });
  }
  for (const key of Object.hasOwn(namespace, "toJSON") ? [INSPECT] : [INSPECT, "toJSON"]) {
    Object.defineProperty(namespace, key, { value: (): object => printable(parameters) });
  }
  return namespace as Readonly<Args<D>>;
}

const TYPES: Readonly<Record<string, ScalarType>> = { number: FLOAT, boolean: BOOL, string: STR, bigint: BIGINT };
const rules: Map<string, Rule> = new Map();

/** The builder for values like a sample, and a name for it. */
function ruleLike(sample: unknown): [string, Rule] {
  const type: ScalarType | undefined = sample instanceof Date ? DATE : TYPES[typeof sample];
  const [itemName, item] = Array.isArray(sample) ? ruleLike(sample[0]) : [];
  const name: string = item === undefined ? (type?.name ?? "") : `${itemName}[]`;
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

/** The current value at a path, converted to the type of `fallback`, which stands in if there is no value. */
export function getParam<T>(path: Path, fallback: T): Widened<T>;
/** The current value at a path, through its builder if it is declared. Undefined if it has neither value nor default. */
export function getParam(path: Path): unknown;
export function getParam(path: Path, fallback?: unknown): unknown {
  const frame: Frame = currentFrame();
  const [type, rule] = ruleLike(fallback);
  const name: string = `${type} ${typeof path === "string" ? path : formatPath(path)}`;
  let cell: Cell | undefined = frame.named.get(name) as Cell | undefined;
  if (cell === undefined) {
    const keys: readonly Key[] = parsePath(path);
    const declared: Rule | undefined = fallback === undefined ? declaredAt(keys)?.rule : undefined;
    const found: ReturnType<typeof resolve> = resolve(frame, keys, {
      ...(declared ?? rule),
      optional: true,
      secret: declaredAt(keys)?.rule.secret === true,
    });
    if (!found.volatile) frame.named.set(name, found);
    cell = found;
  }
  return cell.value === undefined ? fallback : copy(rule === ANY_VALUE ? undefined : rule, cell.value);
}

const writtenPaths: WeakMap<RecordNode, string> = new WeakMap();

/** Sets a value until the current scope ends, or outside any scope until the next `activate`. */
export function setParam(path: Path, value: unknown): void {
  if (value === undefined) fail("usage", "setParam() takes a value");
  const keys: readonly Key[] = parsePath(path);
  const scope: Scope = currentScope();
  noteGiven(keys);
  const { limits } = activeState();
  const node: Node = nodeFromData(value, makeOrigin(), limits);
  const layer: RecordNode = layerOf([{ keys, node }], limits);
  const written: string = formatPath(keys);
  writtenPaths.set(layer, written);
  // A loop that sets one value over and over must not pile up layers.
  const kept: RecordNode[] = scope.layers.filter(
    (each: RecordNode): boolean => node.kind === "record" || writtenPaths.get(each) !== written,
  );
  scope.change([...kept, layer], (): void => {
    const frame: Frame = currentFrame();
    for (const parameter of declaredNear(keys)) parameter.check(frame);
  });
}
