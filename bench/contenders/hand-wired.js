import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { expand } from "dotenv-expand";
import { Container } from "inversify";
import { DiskStore, MemoryStore, Service } from "../job.js";

const record = (properties) => ({
  type: "object",
  properties,
  required: Object.keys(properties),
  additionalProperties: false,
});
const store = {
  type: "object",
  discriminator: { propertyName: "type" },
  oneOf: [
    record({ type: { const: "memory" }, size: { type: "integer", minimum: 0 } }),
    record({ type: { const: "disk" }, directory: { type: "string" }, sync: { type: "boolean" } }),
  ],
};
const service = record({
  name: { type: "string", minLength: 1 },
  host: { type: "string" },
  port: { type: "integer", minimum: 1, maximum: 65535 },
  weight: { type: "number" },
  enabled: { type: "boolean" },
  store,
});
const ajv = new Ajv({ coerceTypes: true, discriminator: true, allErrors: true, meta: false, validateSchema: false });
const validate = ajv.compile(record({ services: { type: "array", items: service } }));
const stores = { memory: MemoryStore, disk: DiskStore };

function expandAll(data, env) {
  for (const key in data) {
    const value = data[key];
    if (typeof value === "object") expandAll(value, env);
    else if (typeof value === "string" && value.includes("$")) {
      // dotenv-expand copies the variables for each value, so it is given only the one that the value names.
      const name = /\w+/.exec(value)[0];
      data[key] = expand({ parsed: { value }, processEnv: { [name]: env[name] } }).parsed.value;
    }
  }
  return data;
}

export function build(file) {
  const data = expandAll(JSON.parse(readFileSync(file, "utf8")), { ...process.env });
  if (!validate(data)) throw new Error(ajv.errorsText(validate.errors));
  const container = new Container();
  for (const args of data.services) {
    const storeName = `${args.name}.store`;
    container.bind(storeName).toDynamicValue(() => new stores[args.store.type](args.store));
    container.bind(args.name).toResolvedValue((built) => new Service({ ...args, store: built }), [storeName]);
  }
  return data.services.map(({ name }) => container.get(name));
}
