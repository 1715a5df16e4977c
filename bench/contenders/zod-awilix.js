import { asFunction, createContainer } from "awilix";
import { z } from "zod";
import { DiskStore, MemoryStore, Service } from "../job.js";
import { disk, memory, readExpanded, serviceWith } from "./zod-schema.js";

const schema = z.object({ services: z.array(serviceWith(z.discriminatedUnion("type", [memory, disk]))) });
const stores = { memory: MemoryStore, disk: DiskStore };

export function build(file) {
  const { services } = schema.parse(readExpanded(file));
  const container = createContainer();
  for (const args of services) {
    const storeName = `${args.name}.store`;
    container.register(
      storeName,
      asFunction(() => new stores[args.store.type](args.store)),
    );
    container.register(
      args.name,
      asFunction((cradle) => new Service({ ...args, store: cradle[storeName] })),
    );
  }
  return services.map(({ name }) => container.resolve(name));
}
