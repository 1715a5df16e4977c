import type { Rule, Spec, SpecOf } from "../builders/rule.js";
import type { StandardSchema } from "../builders/types.js";
import { schemaErrors } from "../builders/user-schemas.js";
import { failOnAny, messageOf } from "../issues/config-error.js";
import { isPromise } from "../issues/promises.js";
import { secretsIn } from "../secrets/quoting.js";
import { type Secrecy, secrecyUnder } from "../secrets/secrecy.js";
import { structureIn } from "../sources/formats/inline.js";
import { type Node, type ScalarNode, stringIn } from "../tree/node.js";
import { failAt, type Place, withNode } from "../tree/place.js";
import { copyData } from "../tree/plain-objects.js";
import { plainData } from "../tree/plain-read.js";
import type { Reader } from "../tree/reader.js";
import { refusePromise } from "./checks.js";
import type { Mode } from "./mode.js";
import type { PlanRun } from "./plan-run.js";
import { copyRespelt, respell } from "./respelling.js";
import { jsonIssues, type SchemaInput, type StandardIssue, standardIssues } from "./schema-issues.js";
import { FreshValue, type Plan } from "./steps.js";

/** A subtree as plain data for a schema or a converter. */
function inputAt(planner: PlanRun, { kind, spec }: Rule, place: Place, secrecy: Secrecy): [unknown, SchemaInput] {
  const { context, budget } = planner;
  const secrets: string[] = [];
  const leaf = (node: ScalarNode, at: Place): unknown => {
    const own = secrecy === "public" && at.key !== place.key ? secrecyUnder(at.key, secrecy) : secrecy;
    if (own === "public") context.secrets.declare(node.value, own);
    secrets.push(...secretsIn(withNode(at, node), own));
    return node.value;
  };
  const data = plainData(context.reader, place, {
    asWritten: kind === "json",
    joined: kind === "standard",
    isSecret: secrecy === "secret",
    budget,
    leaf,
  });
  for (const secret of secrets) context.secrets.declare(secret, "secret");
  const subject = { place, reader: context.reader, secrecy, secrets };
  if (spec.kind !== "standard" || typeof data !== "object" || !("jsonSchema" in spec.schema["~standard"])) {
    return [data, subject];
  }
  return [respell(data, spec.schema, place, context.reader), subject];
}

/** Text stands for the JSON object or list that it holds, where the schema asks for one. */
function jsonPlace({ schema }: SpecOf<"json">, place: Place<Node>, reader: Reader): Place {
  const type = typeof schema === "object" ? schema["type"] : undefined;
  if (stringIn(place.node) === undefined || (type !== "object" && type !== "array")) return place;
  const text = reader.scalar(place as Place<ScalarNode>);
  return withNode(place, structureIn(text, type === "array" ? "list" : "record", reader.limits) ?? text);
}

function checkJson({ schema }: SpecOf<"json">, data: unknown, subject: SchemaInput): void {
  if (schema === false) failAt(subject.place, "invalid", "the schema allows no value");
  if (schema === true) return;
  const errors = schemaErrors(schema, data);
  if (errors !== undefined) failOnAny(jsonIssues(errors, schema, subject));
}

function runConverter(convert: (value: unknown) => unknown, data: unknown, { place, secrets }: SchemaInput): unknown {
  let result: unknown;
  try {
    result = convert(data);
  } catch (error) {
    // A converter may quote its input in any form, so nothing that it says of a secret is kept.
    const words =
      secrets.length > 0
        ? "the converter threw; its message is withheld, since the value may be secret"
        : messageOf(error);
    failAt(place, "invalid", words);
  }
  refusePromise(result, place, "the converter");
  return result;
}

/**
 * If a transform throws, zod starts over asynchronously. Its `safeParse` tells that apart from a schema that really is
 * async.
 */
function validate(schema: StandardSchema, data: unknown): unknown {
  const result = schema["~standard"].validate(data);
  if (!isPromise(result) || !("safeParse" in schema) || typeof schema.safeParse !== "function") return result;
  result.catch(() => {});
  try {
    schema.safeParse(data);
  } catch (error) {
    if (!/synchronous parse/i.test(messageOf(error))) throw error;
  }
  return result;
}

function checkStandard({ schema }: SpecOf<"standard">, data: unknown, subject: SchemaInput): unknown {
  const result = runConverter((input) => validate(schema, input), data, subject);
  if (typeof result !== "object" || result === null) {
    failAt(subject.place, "definition", "the schema gave neither { value } nor { issues }");
  }
  const { value, issues } = result as { value?: unknown; issues?: readonly StandardIssue[] };
  if (issues) failOnAny(standardIssues(issues, schema, subject));
  return value;
}

/** Plans a value that `json()`, a Standard Schema or a converter reads as plain data. */
export function planConversion(planner: PlanRun, rule: Rule, given: Place, mode: Mode): Plan {
  const { spec } = rule;
  const place = spec.kind === "json" ? jsonPlace(spec, given as Place<Node>, planner.context.reader) : given;
  planner.warnOfDroppedKeys(place);
  const [data, subject] = inputAt(planner, rule, place, mode.secrecy);
  if (spec.kind === "json") {
    checkJson(spec, data, subject);
    return typeof data === "object" && data !== null
      ? new FreshValue(place, copyData, copyData(data), copyData, data)
      : data;
  }
  const maker = spec.kind === "standard" ? spec.schema : (spec as SpecOf<"converter">).convert;
  const make = converterFor(spec, subject);
  return new FreshValue(place, maker, data, make, make(data));
}

/** A schema or converter may change what it is given, so each call gets a copy. */
function converterFor(spec: Spec, subject: SchemaInput): (data: unknown) => unknown {
  if (spec.kind === "standard") return (data) => checkStandard(spec, copyRespelt(data, spec.schema), subject);
  return (data) => runConverter((spec as SpecOf<"converter">).convert, copyData(data), subject);
}
