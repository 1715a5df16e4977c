import { bool, config, dict, float, Injector, int, list, oneOf, str } from "config-injector";
import { DiskStore, Logger, MemoryStore, Service } from "../job.js";

const memory = config({ size: int.min(0) })((args) => new MemoryStore(args));
const disk = config({ directory: str, sync: bool })((args) => new DiskStore(args));

export function serviceWith(more) {
  return config({
    name: str.min(1),
    host: str,
    port: int.min(1).max(65535),
    weight: float,
    enabled: bool,
    store: oneOf({ memory, disk }),
    ...more,
  })((args) => new Service(args));
}

const buildWith = (services) => (files, limits) => {
  const injector = new Injector(undefined, { limits });
  for (const file of files) injector.loadFile(file);
  return injector["services"].instantiate(services);
};

export const rules = {
  plain: () => list(serviceWith()),
  layered: () => dict(serviceWith({ logger: config({ level: str, pretty: bool })((args) => new Logger(args)) })),
};

export const plain = () => buildWith(rules.plain());
export const layered = () => buildWith(rules.layered());
