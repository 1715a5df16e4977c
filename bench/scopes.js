// One request: open a scope with one given value, build three objects over one shared one, and await its disposal.
import { ok, strictEqual } from "node:assert";
import { Container } from "@inferdi/inferdi";
import { asClass, asValue, createContainer } from "awilix";
import { config, given, Injector, ref, scoped } from "config-injector";
import { createInjector } from "typed-inject";
import { classes, dispose, timeOf, timesOf } from "./requests.js";

const contenders = {
  "config-injector"({ Pool, Transaction, Repository, Handler }) {
    const pool = ref("pool", config()(Pool));
    const transaction = ref("transaction", config([{ pool }, { request: given() }], { dispose })(Transaction));
    const repository = config([{ transaction }])(Repository);
    const scopes = new Injector().instantiate(scoped(config([{ repository }, { transaction }])(Handler)));
    return async (request) => {
      const scope = await scopes.open({ request });
      await scope.dispose();
      return scope.value;
    };
  },
  awilix({ Pool, Transaction, Repository, Handler }) {
    const root = createContainer({ injectionMode: "CLASSIC" }).register({
      pool: asClass(Pool).singleton(),
      transaction: asClass(Transaction).scoped().disposer(dispose),
      repository: asClass(Repository),
      handler: asClass(Handler),
    });
    return async (request) => {
      const scope = root.createScope().register("request", asValue(request));
      const handler = scope.resolve("handler");
      await scope.dispose();
      return handler;
    };
  },
  "typed-inject"({ Pool, Transaction, Repository, Handler }) {
    const root = createInjector().provideClass("pool", Pool);
    return async (request) => {
      const scope = root.provideValue("request", request);
      const handler = scope
        .provideClass("transaction", Transaction)
        .provideClass("repository", Repository)
        .injectClass(Handler);
      await scope.dispose();
      return handler;
    };
  },
  inferdi({ Pool, Transaction, Repository, Handler }) {
    const root = new Container()
      .registerClass("pool", Pool, [])
      .registerFactory("request", () => undefined, "scoped")
      .registerClass("transaction", Transaction, Transaction.inject, "scoped")
      .registerClass("repository", Repository, Repository.inject, "transient")
      .registerClass("handler", Handler, Handler.inject, "transient");
    return async (request) => {
      const scope = root.createScope().override("request", request);
      const handler = scope.get("handler");
      await scope.dispose();
      return handler;
    };
  },
};

const servers = Object.entries(contenders).map(([name, make]) => ({ name, serve: make(classes()) }));
for (const { name, serve } of servers) {
  const [a, b] = [await serve("a"), await serve("b")];
  ok(a.transaction === a.repository.transaction && a.transaction.pool === b.transaction.pool, name);
  strictEqual(a.transaction.request + b.transaction.request, "ab", name);
}
const times = await timesOf(servers);

const heap = () => (globalThis.gc(), process.memoryUsage().heapUsed);
const before = heap();
await timeOf(servers[0].serve, 1_000_000);
const growth = heap() / before;
console.log(JSON.stringify({ times, growth }));
