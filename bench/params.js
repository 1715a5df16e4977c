// Reads and calls inside nested scopes, against the least that any scoped value could cost.
import { strictEqual } from "node:assert";
import { AsyncLocalStorage } from "node:async_hooks";
import { float, Injector, int, str } from "config-injector";
import { activate, configurable, params, withParams } from "config-injector/params";
import { interleave, timeOf } from "./measure.js";

const CALLS = 2_000_000;
const storage = new AsyncLocalStorage();
const declaration = { a: int, b: float.default(0.5), c: str.default("x") };
// Other parameters are in use too, as in a real program, so that the engine cannot specialise on one.
const others = Array.from({ length: 8 }, (_, n) => ({
  namespace: params(`other${n}`, { [`p${n}`]: int.default(n), q: str.default("") }),
  fn: configurable(`fn${n}`, { [`p${n}`]: int.default(n), q: str.default("") })((args) => args),
}));
const model = params("model", declaration);
const step = configurable("model", declaration)(({ a }) => a);
activate(new Injector({ model: { a: 1 } }));

const loops = {
  bare() {
    let sum = 0;
    for (let n = 0; n < CALLS; n++) sum += storage.getStore().get("a");
    return sum;
  },
  read() {
    let sum = 0;
    for (let n = 0; n < CALLS; n++) sum += model.a;
    return sum;
  },
  call() {
    let sum = 0;
    for (let n = 0; n < CALLS; n++) sum += step();
    return sum;
  },
  explicit() {
    let sum = 0;
    for (let n = 0; n < CALLS; n++) sum += step({ b: 2 });
    return sum;
  },
};

function measure() {
  for (let n = 0; n < 1000; n++) for (const { namespace, fn } of others) fn({ q: namespace.q });
  const measures = Object.entries(loops).map(([name, loop]) => [
    name,
    () => (timeOf(() => strictEqual(loop(), CALLS)) * 1e6) / CALLS,
  ]);
  return interleave(Object.fromEntries(measures), 9, 2);
}

const nested = (depth) => (depth === 0 ? measure() : withParams({ "model.b": depth }, () => nested(depth - 1)));
console.log(JSON.stringify(storage.run(new Map([["a", 1]]), () => nested(Number(process.argv[2])))));
