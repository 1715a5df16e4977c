import { z } from "zod";
import { DiskStore, Logger, MemoryStore, readExpanded, Service, share } from "../job.js";
import { disk, loggerSchema, memory, serviceWith } from "./zod-schema.js";

const store = z.discriminatedUnion("type", [
  memory.transform((args) => new MemoryStore(args)),
  disk.transform((args) => new DiskStore(args)),
]);
const service = (more) => serviceWith({ store, ...more }).transform((args) => new Service(args));

export function plain(read) {
  const services = z.array(service());
  return (files) => services.parse(readExpanded(files, read).services);
}

export function layered(read) {
  const logger = loggerSchema().transform((args) => new Logger(args));
  const services = z.record(z.string(), service({ logger: z.instanceof(Logger) }));
  return (files) => {
    const data = readExpanded(files, read);
    return services.parse(share(data.services, { logger: logger.parse(data.logger) }));
  };
}
