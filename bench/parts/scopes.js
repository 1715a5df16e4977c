import { inProcess, list, report } from "../harness.js";

export function run() {
  const { times, growth } = inProcess("scopes.js");
  const ours = times["config-injector"];
  list("A request's scope", times, "ns");
  report("to awilix", ours / times.awilix, 0.33);
  report("to typed-inject", ours / times["typed-inject"], 2);
  report("to inferdi", ours / times.inferdi);
  report("the heap after a million, to before", growth, 1.05);
}
