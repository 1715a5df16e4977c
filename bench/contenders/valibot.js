import * as v from "valibot";
import { DiskStore, Logger, MemoryStore, readExpanded, Service, share } from "../job.js";

const number = (...checks) => v.pipe(v.unknown(), v.toNumber(), ...checks);
const store = v.pipe(
  v.variant("type", [
    v.strictObject({ type: v.literal("memory"), size: number(v.integer(), v.minValue(0)) }),
    v.strictObject({ type: v.literal("disk"), directory: v.string(), sync: v.boolean() }),
  ]),
  v.transform((args) => (args.type === "memory" ? new MemoryStore(args) : new DiskStore(args))),
);

function service(more) {
  return v.pipe(
    v.strictObject({
      name: v.pipe(v.string(), v.minLength(1)),
      host: v.string(),
      port: number(v.integer(), v.minValue(1), v.maxValue(65535)),
      weight: number(),
      enabled: v.boolean(),
      store,
      ...more,
    }),
    v.transform((args) => new Service(args)),
  );
}

export function plain(read) {
  const services = v.array(service());
  return (files) => v.parse(services, readExpanded(files, read).services);
}

export function layered(read) {
  const logger = v.pipe(
    v.strictObject({ level: v.string(), pretty: v.boolean() }),
    v.transform((args) => new Logger(args)),
  );
  const services = v.record(v.string(), service({ logger: v.instance(Logger) }));
  return (files) => {
    const data = readExpanded(files, read);
    return v.parse(services, share(data.services, { logger: v.parse(logger, data.logger) }));
  };
}
