import type { ErrorObject } from "ajv";
import type { Rule, SpecOf } from "../builders/rule.js";
import type { Literal, ScalarType } from "../builders/scalars.js";
import { constraintMessage, userValidator, validatorOf } from "../builders/validation.js";
import { failOnAny, messageOf } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { passwordsIn } from "../secrets/patterns.js";
import { scrub } from "../secrets/scrubbing.js";
import { isShown, shownKey, subjectOf } from "../secrets/subject.js";
import { structureIn } from "../sources/formats/inline.js";
import { childOf } from "../tree/lookup.js";
import { type Node, type ScalarNode, stringIn, textOf } from "../tree/node.js";
import { type Key, readReference } from "../tree/path.js";
import { failAt, holding, issueAt, type Place } from "../tree/place.js";
import { plainData } from "../tree/plain.js";
import type { Reader } from "../tree/reader.js";

/** The JSON form of a single value, once its builder's schema allows it. `place` has its placeholders filled. */
export function checkScalar(rule: Rule, type: ScalarType, place: Place<Node>, secret: boolean): Literal {
  const { node } = place;
  const json =
    node.kind === "scalar" ? type.convert(node) : node.kind === "opaque" ? type.adopt?.(node.value) : undefined;
  const validate = validatorOf(rule);
  if (validate(json)) return json as Literal;
  const subject = subjectOf(place, secret);
  const constraint = constraintMessage(validate.errors![0]!);
  if (constraint !== undefined) failAt(place, "invalid", `${subject} ${constraint}`);
  if (node.kind !== "scalar" || node.value === null) failAt(place, "invalid", `${subject} is not ${type.expected}`);
  const message = `${subject} is ${node.value === "" && subject !== '""' ? "empty, " : ""}not ${type.expected}`;
  return failAt(place, "invalid", message, type.hint?.(textOf(node), isShown(place, secret)));
}

/** Checks the size of a list or dict. */
export function checkSize(rule: Rule, data: object, place: Place): void {
  const validate = validatorOf(rule);
  if (!validate(data)) failAt(place, "invalid", constraintMessage(validate.errors![0]!)!);
}

/** Someone else's words about a value, without the secrets in it. */
function scrubbed(message: string, secrets: readonly string[]): string {
  return scrub(message, [...secrets, ...secrets.flatMap(passwordsIn)]);
}

export function refine({ refinements }: Rule, value: unknown, place: Place): void {
  if (value === undefined || value === null) return;
  for (const { test, message } of refinements) {
    let passed: unknown;
    try {
      passed = test(value as never);
    } catch (error) {
      failAt(place, "invalid", `${message} (the check threw ${error instanceof Error ? error.name : "a value"})`);
    }
    refusePromise(passed, place, "the check");
    if (!passed) failAt(place, "invalid", message);
  }
}

function refusePromise(value: unknown, place: Place, subject: string): void {
  if (!(value instanceof Promise)) return;
  value.catch(() => {});
  failAt(place, "async", `${subject} returned a promise`, "Planning is synchronous. For a factory, use config().");
}

/** A subtree as plain data for a schema or a converter, with the texts in it that must not be repeated. */
export interface Input {
  readonly data: unknown;
  readonly secrets: readonly string[];
}

export function inputAt(
  reader: Reader,
  place: Place,
  kind: Rule["spec"]["kind"],
  secret: boolean,
  budget: { values: number },
): Input {
  const secrets: string[] = [];
  const leaf = (node: ScalarNode, at: Place): unknown => {
    if (!isShown(holding(at, node), secret)) secrets.push(textOf(node), String(node.value));
    else secrets.push(...passwordsIn(textOf(node)));
    return node.value;
  };
  return {
    data: plainData(reader, place, { verbatim: kind === "json", joined: kind === "standard", budget, leaf }),
    secrets,
  };
}

function placeAt(place: Place, keys: readonly Key[]): Place {
  return keys.reduce((parent, key) => {
    const child = childOf(parent, key);
    return child.node === undefined ? child : { ...child, key: shownKey(parent, child.key) };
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
export function jsonPlace({ schema }: SpecOf<"json">, place: Place<Node>, reader: Reader): Place {
  const type = typeof schema === "object" ? schema["type"] : undefined;
  if (stringIn(place.node) === undefined || (type !== "object" && type !== "array")) return place;
  const text = reader.scalar(place as Place<ScalarNode>);
  return holding(place, structureIn(text, type === "array" ? "list" : "record", reader.limits) ?? text);
}

export function checkJson({ schema }: SpecOf<"json">, { data }: Input, place: Place): unknown {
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

export function runConverter(convert: (value: unknown) => unknown, { data, secrets }: Input, place: Place): unknown {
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

export function checkStandard({ schema }: SpecOf<"standard">, input: Input, place: Place): unknown {
  const result = runConverter((data) => schema["~standard"].validate(data), input, place);
  const { value, issues } = result as { value?: unknown; issues?: readonly StandardIssue[] };
  failOnAny(
    (issues ?? []).map(({ message, path = [] }) => {
      const keys = path
        .map((step) => (typeof step === "object" ? step.key : step))
        .map((key) => (typeof key === "number" ? key : String(key)));
      const at = placeAt(place, keys);
      const code = at.node === undefined && at.parent?.node?.kind !== "scalar" ? "missing" : "invalid";
      return issueAt(at, code, scrubbed(message, input.secrets));
    }),
  );
  return value;
}
