import type { ValidateFunction } from "ajv";
import type { Field, Fields, Rule, SpecOf } from "../builders/rule.js";
import type { ScalarType } from "../builders/scalars.js";
import { validatorOf } from "../builders/validation.js";
import { assign } from "../tree/code-data.js";
import { makeOrigin, type Origin, scalarNode, type ScalarNode } from "../tree/node.js";
import { parsedNode, type ParsedRecord } from "../tree/parsed.js";
import { type Place, placeIn } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";
import { Mode } from "./mode.js";
import type { Planner } from "./planner.js";
import { Call, type Hole } from "./steps.js";
import { put } from "./structures.js";

/** What a variable's text is relative to: the working directory. */
const VARIABLE: Origin = makeOrigin({ literal: true });

/** A declared argument, and its validator if the shortcut can check it alone. */
interface Argument {
  readonly field: Field;
  readonly type: ScalarType | undefined;
  validate: ValidateFunction | undefined;
}

const argumentLists: WeakMap<Fields, Argument[]> = new WeakMap();

function argumentsOf(fields: Fields): Argument[] {
  let list = argumentLists.get(fields);
  if (list !== undefined) return list;
  list = fields.list.map((field) => {
    const { spec, secret, refinements } = field.rule;
    const isPlain = spec.kind === "scalar" && !secret && refinements.length === 0;
    return { field, type: isPlain ? (spec as SpecOf<"scalar">).type : undefined, validate: undefined };
  });
  argumentLists.set(fields, list);
  return list;
}

/** The node for a value with no placeholder, or for a lone `${NAME}` that the real environment sets. */
function finalNode(value: unknown, origin: Origin, reader: Reader): ScalarNode | undefined {
  if (typeof value === "number" || typeof value === "boolean") return scalarNode(value, origin);
  if (typeof value !== "string") return undefined;
  if (!value.includes("$")) return scalarNode(value, origin);
  const text = reader.realVariableIn(value);
  return text === undefined ? undefined : scalarNode(text, VARIABLE);
}

/** The value of a single argument, if it is plainly valid. */
function plainValue(argument: Argument, value: unknown, origin: Origin, reader: Reader): unknown {
  const { type } = argument;
  const node = type && finalNode(value, origin, reader);
  if (type === undefined || node === undefined) return undefined;
  const json = type.convert(node);
  if (!(argument.validate ??= validatorOf(argument.field.rule))(json)) return undefined;
  return type.finish === undefined ? json : type.finish(json as string);
}

/**
 * Plans a factory straight from the data of a JSON file, when its keys and `type` are spelt as declared. It uses the
 * same converters and validators, and only spares making a node and a place for each plain value. Any other argument,
 * and any fault, goes the long way. Undefined if the whole record has to.
 */
export function planParsed(
  planner: Planner,
  { spec, secret, refinements }: Rule,
  place: Place<ParsedRecord>,
): Call | undefined {
  const { data, origin, mark } = place.node;
  if (data === undefined || secret || refinements.length > 0) return undefined;
  const choice = spec.kind === "choice" ? (data["type"] as string) : undefined;
  const factory =
    spec.kind === "choice" ? spec.choices.get(choice!) : spec.kind === "factory" ? spec.factory : undefined;
  if (factory === undefined || planner.context.replacedFactories.has(factory)) return undefined;
  const { fields } = factory;
  for (const key in data) if (!fields.has(key) && (choice === undefined || key !== "type")) return undefined;

  const args: object = {};
  const holes: Hole[] = [];
  planner.count(place, fields.list.length);
  for (const argument of argumentsOf(fields)) {
    const { name, rule, secretName } = argument.field;
    const given = data[name];
    const value = plainValue(argument, given, origin, planner.context.reader);
    if (value !== undefined) {
      assign(args, name, value);
      continue;
    }
    const node = Object.hasOwn(data, name) ? parsedNode(given, origin, { parent: mark, key: name }) : undefined;
    const plan = planner.plan(rule, placeIn(place, name, node), secretName ? Mode.secret : 0);
    if (plan !== undefined) put(args, holes, name, plan);
  }
  return new Call(place, factory, choice, args, holes, undefined);
}
