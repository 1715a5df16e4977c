// The job that every contender does: the classes to build, and the file to build them from.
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

export class Service {
  constructor({ name, host, port, weight, enabled, store }) {
    this.name = name;
    this.host = host;
    this.port = port;
    this.weight = weight;
    this.enabled = enabled;
    this.store = store;
  }
}

export const variables = {};
for (let n = 0; n < 10; n++) {
  Object.assign(variables, { [`BENCH_HOST_${n}`]: `db${n}.internal`, [`BENCH_PORT_${n}`]: `543${n}` });
}

/** Each service has 7 or 8 values, its store's included, and 2 of them are placeholders. */
export function configFor(count) {
  const services = Array.from({ length: count }, (_, n) => ({
    name: `service-${n}`,
    host: `\${BENCH_HOST_${n % 10}}`,
    port: `\${BENCH_PORT_${n % 10}}`,
    weight: (n % 100) / 4,
    enabled: n % 3 > 0,
    store: n % 2 ? { type: "memory", size: n } : { type: "disk", directory: `/data/${n}`, sync: true },
  }));
  return { services };
}

/** Equal for equal graphs, classes included. */
export function describeGraph(services) {
  return JSON.stringify(services.map((service) => [service.constructor.name, service.store.constructor.name, service]));
}

/** Placeholders for the contenders that have none of their own. Like the library, it reads `process.env` once a load. */
export function expanderFor(env) {
  return (text) => (text.includes("${") ? text.replace(/\$\{(\w+)\}/g, (_, name) => env[name]) : text);
}
