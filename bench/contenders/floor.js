import { readFileSync } from "node:fs";
import { DiskStore, expanderFor, MemoryStore, Service } from "../job.js";

export function build(file) {
  const expand = expanderFor({ ...process.env });
  return JSON.parse(readFileSync(file, "utf8")).services.map(({ name, host, port, weight, enabled, store }) => {
    const built = store.type === "memory" ? new MemoryStore(store) : new DiskStore(store);
    return new Service({ name, host: expand(host), port: Number(expand(port)), weight, enabled, store: built });
  });
}
