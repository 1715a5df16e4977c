import { Ajv } from "ajv";
import { expand } from "dotenv-expand";
import { Container } from "inversify";
import { DiskStore, Logger, mapValues, MemoryStore, readMerged, Service } from "../job.js";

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
const service = {
  name: { type: "string", minLength: 1 },
  host: { type: "string" },
  port: { type: "integer", minimum: 1, maximum: 65535 },
  weight: { type: "number" },
  enabled: { type: "boolean" },
  store,
};
const ajv = new Ajv({ coerceTypes: true, discriminator: true, allErrors: true, meta: false, validateSchema: false });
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

function readerFor(properties, read) {
  const validate = ajv.compile(record(properties));
  return (files) => {
    const data = expandAll(readMerged(files, read), { ...process.env });
    if (!validate(data)) throw new Error(ajv.errorsText(validate.errors));
    return data;
  };
}

function containerFor(services) {
  const container = new Container();
  for (const args of services) {
    const storeName = `${args.name}.store`;
    const needs = args.logger ? [storeName, args.logger.$ref] : [storeName];
    container.bind(storeName).toDynamicValue(() => new stores[args.store.type](args.store));
    container.bind(args.name).toResolvedValue((store, logger) => new Service({ ...args, store, logger }), needs);
  }
  return container;
}

export function plain(read) {
  const readValid = readerFor({ services: { type: "array", items: record(service) } }, read);
  return (files) => {
    const { services } = readValid(files);
    const container = containerFor(services);
    return services.map(({ name }) => container.get(name));
  };
}

export function layered(read) {
  const logged = record({ ...service, logger: record({ $ref: { type: "string" } }) });
  const properties = {
    logger: record({ level: { type: "string" }, pretty: { type: "boolean" } }),
    services: { type: "object", additionalProperties: logged },
  };
  const readValid = readerFor(properties, read);
  return (files) => {
    const { logger, services } = readValid(files);
    const container = containerFor(Object.values(services));
    container
      .bind("logger")
      .toDynamicValue(() => new Logger(logger))
      .inSingletonScope();
    return mapValues(services, ({ name }) => container.get(name));
  };
}
