// What every contender builds. It imports nothing, so that a cold start finds nothing loaded.
export class MemoryStore {
  constructor({ size }) {
    this.size = size;
  }
}

export class DiskStore {
  constructor({ directory, sync }) {
    this.directory = directory;
    this.sync = sync;
  }
}

export class Logger {
  constructor({ level, pretty }) {
    this.level = level;
    this.pretty = pretty;
  }
}

export class Service {
  constructor({ name, host, port, weight, enabled, store, logger }) {
    this.name = name;
    this.host = host;
    this.port = port;
    this.weight = weight;
    this.enabled = enabled;
    this.store = store;
    this.logger = logger;
  }
}

/** Equal for equal graphs: their classes, their values, and how many loggers they hold. */
export function describeGraph(graph) {
  const loggers = new Set(Object.values(graph).map((service) => service.logger));
  const classesOf = (service) => [service, service.store, service.logger].map((part) => part?.constructor.name);
  return JSON.stringify([loggers.size, Object.values(graph).map(classesOf), graph]);
}

export const CONTENDERS = ["config-injector", "hand-wired", "zod-awilix", "zod", "valibot", "floor"];

/** Imports what one contender needs for one job and no more, and gives its `build(files)`. */
export async function loadContender(name, job) {
  const [contender, reader] = await Promise.all([
    import(`./contenders/${name}.js`),
    name === "config-injector" ? undefined : import(`./readers/${job}.js`),
  ]);
  return contender[job === "plain" ? "plain" : "layered"](reader?.read);
}

// What follows is the work that the peers do by hand. It is loaded before their clock starts.

/** Merges in place, as nothing else holds the parsed data. */
function merge(base, overlay) {
  for (const key in overlay) {
    const [below, above] = [base[key], overlay[key]];
    base[key] = isRecord(below) && isRecord(above) ? merge(below, above) : above;
  }
  return base;
}

const isRecord = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

export const readMerged = (files, read) => files.map(read).reduce(merge);

/** Like the library, it reads `process.env` once a load. */
export function expanderFor(env) {
  return (text) => (text.includes("${") ? text.replace(/\$\{(\w+)\}/g, (_, name) => env[name]) : text);
}

/** Expands in place. That is several times quicker than a reviver, and no slower than expanding inside the schemas. */
export function readExpanded(files, read) {
  const expand = expanderFor({ ...process.env });
  const visit = (data) => {
    for (const key in data) {
      if (typeof data[key] === "string") data[key] = expand(data[key]);
      else if (typeof data[key] === "object") visit(data[key]);
    }
    return data;
  };
  return visit(readMerged(files, read));
}

/** Puts in each service the instance that its `$ref` names. */
export function share(services, instances) {
  for (const name in services) services[name].logger = instances[services[name].logger.$ref];
  return services;
}

export function mapValues(record, make) {
  const made = {};
  for (const key in record) made[key] = make(record[key]);
  return made;
}
