import { DiskStore, expanderFor, Logger, mapValues, MemoryStore, readMerged, Service } from "../job.js";

function serviceMaker(logger) {
  const expand = expanderFor({ ...process.env });
  return ({ name, host, port, weight, enabled, store }) => {
    const built = store.type === "memory" ? new MemoryStore(store) : new DiskStore(store);
    return new Service({ name, host: expand(host), port: Number(expand(port)), weight, enabled, store: built, logger });
  };
}

export const plain = (read) => (files) => readMerged(files, read).services.map(serviceMaker());

export const layered = (read) => (files) => {
  const { logger, services } = readMerged(files, read);
  return mapValues(services, serviceMaker(new Logger(logger)));
};
