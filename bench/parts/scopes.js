import { inProcess, list, report } from "../harness.js";

export function run() {
  const { times, growth } = inProcess("scopes.js");
  const ours = times["config-injector"];
  list("A request's scope", times, "ns");
  report("to awilix", ours / times.awilix, 0.33);
  report("to typed-inject", ours / times["typed-inject"], 2);
  report("to inferdi", ours / times.inferdi);
  report("the heap after a million, to before", growth, 1.05);

  const routed = inProcess("handlers.js");
  list("A request that reaches one of 30 handlers through lazy", routed, "ns");
  report("to awilix", routed["config-injector"] / routed.awilix, 0.5);
}
