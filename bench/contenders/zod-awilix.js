import { asFunction, createContainer } from "awilix";
import { z } from "zod";
import { DiskStore, Logger, mapValues, MemoryStore, readExpanded, Service } from "../job.js";
import { disk, loggerSchema, memory, serviceWith } from "./zod-schema.js";

const store = z.discriminatedUnion("type", [memory, disk]);
const stores = { memory: MemoryStore, disk: DiskStore };

function containerFor(services) {
  const container = createContainer();
  for (const args of services) {
    const storeName = `${args.name}.store`;
    const makeStore = () => new stores[args.store.type](args.store);
    const makeService = (cradle) =>
      new Service({ ...args, store: cradle[storeName], logger: args.logger && cradle[args.logger.$ref] });
    container.register(storeName, asFunction(makeStore));
    container.register(args.name, asFunction(makeService));
  }
  return container;
}

export function plain(read) {
  const schema = z.object({ services: z.array(serviceWith({ store })) });
  return (files) => {
    const { services } = schema.parse(readExpanded(files, read));
    const container = containerFor(services);
    return services.map(({ name }) => container.resolve(name));
  };
}

export function layered(read) {
  const service = serviceWith({ store, logger: z.strictObject({ $ref: z.string() }) });
  const schema = z.object({ logger: loggerSchema(), services: z.record(z.string(), service) });
  return (files) => {
    const { logger, services } = schema.parse(readExpanded(files, read));
    const container = containerFor(Object.values(services));
    container.register("logger", asFunction(() => new Logger(logger)).singleton());
    return mapValues(services, ({ name }) => container.resolve(name));
  };
}
