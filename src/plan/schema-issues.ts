import type { ErrorObject } from "ajv";
import type { JsonSchema } from "../builders/scalars.js";
import { namesInJsonSchema, namesInStandardSchema } from "../builders/standard-json.js";
import type { StandardSchema } from "../builders/types.js";
import type { Issue } from "../issues/issue.js";
import { HiddenKeys } from "../secrets/hidden-keys.js";
import { maskSecretsIn } from "../secrets/memory.js";
import type { Secrecy } from "../secrets/secrecy.js";
import { readReference } from "../tree/path.js";
import { issueAt, type Place } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";

/** Where the data for a schema or a converter was read. */
export interface SchemaInput {
  readonly place: Place;
  readonly reader: Reader;
  readonly secrecy: Secrecy;
  /** The texts in it that must not be repeated. */
  readonly secrets: readonly string[];
}

export interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

/** The issues for ajv's errors. Its messages quote only the schema, so they need no masking. */
export function jsonIssues(errors: readonly ErrorObject[], schema: JsonSchema, subject: SchemaInput): Issue[] {
  const hidden = new HiddenKeys(subject.reader, subject.place, subject.secrecy, namesInJsonSchema(schema));
  return errors.map(({ instancePath, params, message = "is not valid" }) => {
    const keys = readReference(`#${instancePath}`)!;
    const { additionalProperty, unevaluatedProperty, missingProperty, allowedValues } = params as JsonSchema;
    const unknown = additionalProperty ?? unevaluatedProperty;
    if (typeof unknown === "string") {
      return issueAt(hidden.placeAt([...keys, unknown]), "unknown-key", "the schema allows no such key");
    }
    if (typeof missingProperty === "string") {
      return issueAt(hidden.placeAt([...keys, missingProperty]), "missing", "a value is required");
    }
    const allowed = allowedValues === undefined ? "" : `: ${JSON.stringify(allowedValues)}`;
    return issueAt(hidden.placeAt(keys), "invalid", `${message}${allowed}`);
  });
}

/**
 * Whether an issue is about an absent key. A path below a single value is not: it leads into what the schema parsed
 * from it.
 */
function isMissing({ node, parent }: Place): boolean {
  if (node !== undefined || parent?.node?.kind === "scalar") return false;
  return parent === undefined || parent.node !== undefined || isMissing(parent);
}

/** At least one issue, since a result that has `issues` is a failure however few they are. */
export function standardIssues(
  issues: readonly StandardIssue[],
  schema: StandardSchema,
  subject: SchemaInput,
): Issue[] {
  if (issues.length === 0) return [issueAt(subject.place, "invalid", "the schema refused the value, with no reason")];
  const hidden = new HiddenKeys(subject.reader, subject.place, subject.secrecy, namesInStandardSchema(schema));
  const secrets = [...subject.secrets, ...hidden.texts];
  return Array.from(issues, ({ message, path = [] }) => {
    const keys = Array.from(path, (step) => (typeof step === "object" ? step.key : step));
    const at = hidden.placeAt(keys.map((key) => (typeof key === "number" ? key : String(key))));
    return issueAt(at, isMissing(at) ? "missing" : "invalid", maskSecretsIn(message, secrets));
  });
}
