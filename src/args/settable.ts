import { typeName } from "../builders/builder.js";
import { ANY_VALUE, type Fields, modified, resolved, type Rule, type SpecOf } from "../builders/rule.js";
import type { JsonSchema, Literal } from "../builders/scalars.js";
import { alternativesOf, inputSchemaOf, propertiesOf } from "../builders/standard-json.js";
import { unlessFaulty } from "../issues/config-error.js";
import type { Outline } from "../secrets/outline.js";
import { printDefault, Printer } from "../secrets/printer.js";
import { isNote, isReference } from "../tree/directives.js";
import { childOf, joinedChildren } from "../tree/lookup.js";
import type { Node } from "../tree/node.js";
import { formatPath } from "../tree/path.js";
import { keysOf, type Place, placeIn } from "../tree/place.js";

/** Factories that share factories can spell more paths than any screen could list. */
const MOST_PARAMETERS: number = 5000;

/** One thing that a flag can set. */
export interface Parameter {
  readonly flag: string;
  readonly type: string;
  /** The printable value that it has without a flag. */
  readonly value: unknown;
  readonly required: boolean;
  readonly variable: string | undefined;
  readonly choices: readonly string[];
  readonly description: string | undefined;
  /** The choice that it belongs to, such as `store.type=postgres`. */
  readonly condition: string | undefined;
}

function typeOfNode(node: Node | undefined): string {
  if (node?.kind !== "scalar") return node?.kind === "list" ? "list" : "value";
  return { number: "number", bigint: "number", boolean: "bool", string: "str" }[typeof node.value as string] ?? "value";
}

function typeOfRule(rule: Rule): string {
  const { spec } = resolved(rule);
  if ("item" in spec) return `${spec.kind} of ${typeOfRule(spec.item).split(" ")[0]}`;
  return spec.kind === "standard" || spec.kind === "converter" ? "value" : typeName(resolved(rule));
}

const SCHEMA_TYPES: Readonly<Record<string, string>> = {
  string: "str",
  integer: "int",
  number: "float",
  array: "list",
};

/** A boolean is left as a `value`: a flag is a switch only where a builder or the value that it replaces says so. */
function typeOfSchemas(schemas: readonly JsonSchema[]): string {
  const types = new Set(schemas.flatMap(({ type }) => (Array.isArray(type) ? type[0] : (type ?? [])) as string));
  types.delete("null");
  return (types.size === 1 ? SCHEMA_TYPES[[...types][0]!] : undefined) ?? "value";
}

/** What the shape declares, or without one the values that the configuration has. */
export function parametersOf(outline: Outline, shape: Rule | undefined): Parameter[] {
  const { reader } = outline;
  const parameters = new Map<string, Parameter>();
  const open = new Set<Fields | JsonSchema>();
  let visits = 0;

  function add(
    place: Place,
    rule: Rule | undefined,
    type: string,
    choices: readonly string[],
    condition?: string,
  ): void {
    const keys = keysOf(place);
    const value = place.node
      ? new Printer(outline).print(place)
      : rule && printDefault(rule, outline.at(keys).secrecy, outline);
    const required = value === undefined && rule?.optional === false;
    const flag = `--${formatPath(keys)}`;
    const parameter: Parameter = {
      flag,
      type,
      value,
      required,
      variable: rule?.env,
      choices,
      description: rule?.description,
      condition,
    };
    if (!parameters.has(`${flag} ${condition}`)) parameters.set(`${flag} ${condition}`, parameter);
  }

  function addFields(fields: Fields, place: Place, condition: string | undefined): void {
    if (open.has(fields)) return;
    open.add(fields);
    for (const { name, rule } of fields.list) addRule(rule, placeIn(place, name, childOf(place, name).node), condition);
    open.delete(fields);
  }

  /** Adds what a Standard Schema says of its input. `rule` has the modifiers of this part of it. */
  function addSchema(given: unknown[], root: JsonSchema, rule: Rule, place: Place, condition?: string): void {
    const schemas = alternativesOf(given, root);
    const records = schemas.filter((schema) => propertiesOf([schema]).size > 0);
    if (records.some((record) => open.has(record)) || ++visits > MOST_PARAMETERS) return;
    if (records.length === 0) {
      const said = (keyword: string): unknown => schemas.find((schema) => keyword in schema)?.[keyword];
      const values = schemas.flatMap((schema) => schema["enum"] ?? ("const" in schema ? [schema["const"]] : []));
      const type = typeOfSchemas(schemas);
      const isChoice = values.length > 0 && schemas.every((each) => !each["type"] || "enum" in each || "const" in each);
      const described = modified(rule, {
        description: rule.description ?? (said("description") as string | undefined),
        fallback: rule.fallback ?? (said("default") === undefined ? undefined : { value: said("default") }),
      });
      return add(place, described, isChoice ? "choice" : type, isChoice ? values.map(String) : [], condition);
    }
    const mayBeAbsent = rule.optional || rule.fallback !== undefined || schemas.some((schema) => "default" in schema);
    for (const record of records) open.add(record);
    for (const [name, inner] of propertiesOf(records)) {
      const isRequired = records.every(({ required }) => Array.isArray(required) && required.includes(name));
      const part = modified(ANY_VALUE, { optional: mayBeAbsent || !isRequired });
      addSchema(inner, root, part, target(placeIn(place, name, childOf(place, name).node)), condition);
    }
    for (const record of records) open.delete(record);
  }

  function target(place: Place): Place {
    return isReference(place.node) ? (unlessFaulty(() => reader.follow(place)) ?? place) : place;
  }

  function addRule(given: Rule, own: Place, around: string | undefined): void {
    const rule = resolved(given);
    // A shared node has one set of flags, whichever choice leads to it.
    const home =
      rule.sharedPath && (own.node === undefined || own.parent === undefined)
        ? unlessFaulty(() => reader.find(rule.sharedPath!))
        : undefined;
    const [written, condition] = home === undefined ? [own, around] : [home, undefined];
    const { spec } = rule;
    const place = spec.kind === "json" ? written : target(written);
    if (++visits > MOST_PARAMETERS) return;
    switch (spec.kind) {
      case "value":
      case "service":
      case "given":
      case "lifecycle":
      case "application":
        return;
      case "lazy":
      case "scoped":
        return addRule(spec.inner, place, condition);
      case "object":
        return addFields(spec.fields, place, condition);
      case "factory":
        return addFields(spec.factory.fields, place, condition);
      case "choice":
        return addChoices(spec, rule, place, condition);
      case "scalar": {
        const values = (spec.type.schema["enum"] as Literal[] | undefined) ?? [];
        return add(place, rule, values.length > 0 ? "choice" : typeOfRule(rule), values.map(String), condition);
      }
      case "standard": {
        const input = inputSchemaOf(spec.schema);
        if (input !== undefined) return addSchema([input], input, rule, place, condition);
        return add(place, rule, typeOfRule(rule), [], condition);
      }
      case "list":
      case "dict":
      case "json":
      case "converter":
        return add(place, rule, typeOfRule(rule), [], condition);
      default:
        return spec satisfies never;
    }
  }

  function addChoices({ choices }: SpecOf<"choice">, rule: Rule, place: Place, condition: string | undefined): void {
    const type: Place = { ...childOf(place, "type"), ...(place.node?.kind === "scalar" && { node: place.node }) };
    add(type, rule, "choice", [...choices.keys()], condition);
    for (const [name, { fields }] of choices) addFields(fields, place, `${formatPath(keysOf(type))}=${name}`);
  }

  function addValues(place: Place): void {
    if (isReference(place.node) || isNote(place.key, place.node)) return;
    if (place.node?.kind === "record") joinedChildren(place).forEach(addValues);
    else add(place, undefined, typeOfNode(place.node), []);
  }

  if (shape === undefined) addValues(reader.root);
  else addRule(shape, reader.root, undefined);
  return [...parameters.values()];
}
