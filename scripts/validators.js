// Prints the builders' validators as ajv writes them. They are committed as src/builders/validators.cjs, so that a
// program neither loads ajv nor generates code to check a value.
import { Ajv } from "ajv";
import standaloneCode from "ajv/dist/standalone/index.js";

/** Each bound is read from the builder's own schema, which is passed as the root of the data. */
const bounded = (type, ...keywords) => ({
  ...(type && { type }),
  ...Object.fromEntries(keywords.map((keyword) => [keyword, { $data: `/${keyword}` }])),
});

const schemas = {
  string: bounded("string", "minLength", "maxLength"),
  // Apart, since it makes a RegExp at each call even if there is no pattern.
  patterned: bounded("string", "minLength", "maxLength", "pattern"),
  integer: bounded("integer", "minimum", "maximum"),
  number: bounded("number", "minimum", "maximum"),
  boolean: bounded("boolean"),
  array: bounded("array", "minItems", "maxItems"),
  object: bounded("object", "minProperties", "maxProperties"),
  choice: bounded(undefined, "enum"),
};

const options = { $data: true, meta: false, strict: false, messages: false, unicodeRegExp: false };
const ajv = new Ajv({ ...options, validateSchema: false, schemas, code: { source: true, lines: true } });
console.log(standaloneCode(ajv, Object.fromEntries(Object.keys(schemas).map((name) => [name, name]))));
