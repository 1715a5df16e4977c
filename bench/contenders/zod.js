import { z } from "zod";
import { DiskStore, MemoryStore, Service } from "../job.js";
import { disk, memory, readExpanded, serviceWith } from "./zod-schema.js";

const store = z.discriminatedUnion("type", [
  memory.transform((args) => new MemoryStore(args)),
  disk.transform((args) => new DiskStore(args)),
]);
const schema = z.object({ services: z.array(serviceWith(store).transform((args) => new Service(args))) });

export function build(file) {
  return schema.parse(readExpanded(file)).services;
}
