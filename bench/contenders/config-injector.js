import { bool, config, float, Injector, int, list, oneOf, str } from "config-injector";
import { DiskStore, MemoryStore, Service } from "../job.js";

const memory = config({ size: int.min(0) })((args) => new MemoryStore(args));
const disk = config({ directory: str, sync: bool })((args) => new DiskStore(args));
const service = config({
  name: str.min(1),
  host: str,
  port: int.min(1).max(65535),
  weight: float,
  enabled: bool,
  store: oneOf({ memory, disk }),
})((args) => new Service(args));

export const services = list(service);

export function build(file, limits) {
  return new Injector(undefined, { limits }).loadFile(file)["services"].instantiate(services);
}
