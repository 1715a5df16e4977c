import type { ErrorObject } from "ajv";
import type { Rule, Spec, SpecOf } from "../builders/rule.js";
import { userValidator } from "../builders/user-schemas.js";
import { failOnAny, messageOf } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { scrubOf } from "../secrets/memory.js";
import { type Secrecy, secrecyUnder, secretsIn, shownKey } from "../secrets/subject.js";
import { structureIn } from "../sources/formats/inline.js";
import { childOf } from "../tree/lookup.js";
import { type Node, type ScalarNode, stringIn } from "../tree/node.js";
import { type Key, readReference } from "../tree/path.js";
import { failAt, holding, issueAt, type Place, placeIn } from "../tree/place.js";
import { copyData } from "../tree/plain-objects.js";
import { plainData } from "../tree/plain-read.js";
import type { Reader } from "../tree/reader.js";
import { refusePromise } from "./checks.js";
import type { Ledger } from "./ledger.js";
import type { Mode } from "./mode.js";
import { Fresh, type Plan } from "./steps.js";

/** A subtree as plain data for a schema or a converter, with the texts in it that must not be repeated. */
interface Input {
  readonly data: unknown;
  readonly secrets: readonly string[];
}

function inputAt(planner: Ledger, { kind }: Rule, place: Place, secrecy: Secrecy): Input {
  const { context, budget } = planner;
  const secrets: string[] = [];
  const leaf = (node: ScalarNode, at: Place): unknown => {
    const own = secrecy === "public" && at.key !== place.key ? secrecyUnder(at.key, secrecy) : secrecy;
    if (own === "public") context.secrets.declare(node.value, own);
    secrets.push(...secretsIn(holding(at, node), own));
    return node.value;
  };
  const data = plainData(context.reader, place, {
    asWritten: kind === "json",
    joined: kind === "standard",
    budget,
    leaf,
  });
  for (const secret of secrets) context.secrets.declare(secret, "secret");
  return { data, secrets };
}

function placeAt(place: Place, keys: readonly Key[]): Place {
  return keys.reduce((parent, key) => {
    const child = childOf(parent, key);
    return child.node === undefined ? child : placeIn(parent, shownKey(parent, child.key), child.node);
  }, place);
}

function schemaIssue(error: ErrorObject, place: Place): Issue {
  const at = placeAt(place, readReference(`#${error.instancePath}`)!);
  const { additionalProperty, missingProperty, allowedValues } = error.params as Record<string, unknown>;
  if (typeof additionalProperty === "string") {
    return issueAt(placeAt(at, [additionalProperty]), "unknown-key", "the schema allows no such key");
  }
  if (typeof missingProperty === "string") {
    return issueAt(childOf(at, missingProperty), "missing", "a value is required");
  }
  const allowed = allowedValues === undefined ? "" : `: ${JSON.stringify(allowedValues)}`;
  return issueAt(at, "invalid", `${error.message ?? "is not valid"}${allowed}`);
}

/** Text stands for the JSON object or list that it holds, where the schema asks for one. */
function jsonPlace({ schema }: SpecOf<"json">, place: Place<Node>, reader: Reader): Place {
  const type = typeof schema === "object" ? schema["type"] : undefined;
  if (stringIn(place.node) === undefined || (type !== "object" && type !== "array")) return place;
  const text = reader.scalar(place as Place<ScalarNode>);
  return holding(place, structureIn(text, type === "array" ? "list" : "record", reader.limits) ?? text);
}

function checkJson({ schema }: SpecOf<"json">, { data }: Input, place: Place): unknown {
  if (schema === false) failAt(place, "invalid", "the schema allows no value");
  const validate = schema === true ? undefined : userValidator(schema);
  if (validate?.(data) === false) {
    failOnAny(validate.errors!.map((error) => schemaIssue(error, place)));
  }
  return data;
}

interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

function runConverter(convert: (value: unknown) => unknown, { data, secrets }: Input, place: Place): unknown {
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

function checkStandard({ schema }: SpecOf<"standard">, input: Input, place: Place): unknown {
  const result = runConverter((data) => schema["~standard"].validate(data), input, place);
  const { value, issues } = result as { value?: unknown; issues?: readonly StandardIssue[] };
  failOnAny(
    (issues ?? []).map(({ message, path = [] }) => {
      const keys = path
        .map((step) => (typeof step === "object" ? step.key : step))
        .map((key) => (typeof key === "number" ? key : String(key)));
      const at = placeAt(place, keys);
      const code = at.node === undefined && at.parent?.node?.kind !== "scalar" ? "missing" : "invalid";
      return issueAt(at, code, scrubOf(message, input.secrets));
    }),
  );
  return value;
}

/** Plans a value that `json()`, a Standard Schema or a converter reads as plain data. */
export function planConversion(planner: Ledger, rule: Rule, given: Place, mode: Mode): Plan {
  const { spec } = rule;
  const place = spec.kind === "json" ? jsonPlace(spec, given as Place<Node>, planner.context.reader) : given;
  planner.warnOfDropped(place);
  const { data, secrets } = inputAt(planner, rule, place, mode.secrecy);
  const input = copyData(data);
  if (spec.kind === "json") {
    checkJson(spec, { data, secrets }, place);
    return typeof data === "object" && data !== null ? new Fresh(place, itself, input, itself, data) : data;
  }
  const maker = spec.kind === "standard" ? spec.schema : (spec as SpecOf<"converter">).convert;
  const make = converterFor(spec, secrets, place);
  const first = make(data);
  // A later build gets an object of its own by converting again, since only the converter knows how to make one.
  return typeof first === "object" && first !== null ? new Fresh(place, maker, input, make, first) : first;
}

function converterFor(spec: Spec, secrets: readonly string[], place: Place): (data: unknown) => unknown {
  if (spec.kind === "standard") return (data) => checkStandard(spec, { data, secrets }, place);
  return (data) => runConverter((spec as SpecOf<"converter">).convert, { data, secrets }, place);
}

function itself(data: unknown): unknown {
  return data;
}
