// Has ajv write the builders' validators, so that a program neither loads ajv nor generates code to check a value.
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

/** In place of the two parts of ajv that its output asks for. Only single values are compared. */
const helpers = {
  equal: "(a, b) => a === b",
  ucs2length: "(text) => (/[\\ud800-\\udbff]/.test(text) ? [...text].length : text.length)",
};

/** The text of the module that src/builders/validators.d.ts describes. */
export function validatorsModule() {
  const options = { $data: true, meta: false, strict: false, messages: false, unicodeRegExp: false };
  const ajv = new Ajv({ ...options, validateSchema: false, schemas, code: { source: true, esm: true } });
  const names = Object.fromEntries(Object.keys(schemas).map((name) => [name, name]));
  return (
    standaloneCode(ajv, names)
      .replace(/require\("ajv\/dist\/runtime\/(\w+)"\)\.default/g, (_, name) => helpers[name])
      // Only the keyword of an error is read. The rest would be half of the code that a start compiles here.
      .replace(/\[\{instancePath,schemaPath:"[^"]*",(keyword:"\w+"),params:\{[^}]*\}\}\]/g, "[{$1}]")
      .replace(/\{instancePath="", parentData, parentDataProperty, rootData=data\}=\{\}/g, "rootData")
      // A name that comes before its function would keep that from being compiled at once.
      .replace(/export const (\w+) = (\w+);/g, "export { $2 as $1 };")
      .replace(/const schema\d+ = \{.*?\};/g, "")
  );
}
