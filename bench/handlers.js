// One request in an application of 30 handlers: open a scope, reach one handler by its name, and await the disposal.
import { strictEqual } from "node:assert";
import { asClass, asValue, createContainer } from "awilix";
import { config, given, Injector, lazy, object, ref, scoped } from "config-injector";
import { classes, dispose, timesOf } from "./requests.js";

const NAMES = Array.from({ length: 30 }, (_, n) => `handler${n}`);

const contenders = {
  "config-injector"({ Pool, Transaction, Repository, Handler }) {
    const pool = ref("pool", config()(Pool));
    const transaction = ref("transaction", config([{ pool }, { request: given() }], { dispose })(Transaction));
    const repository = config([{ transaction }])(Repository);
    const handler = () => lazy(config([{ repository }, { transaction }])(class extends Handler {}));
    const scopes = new Injector().instantiate(
      scoped(object(Object.fromEntries(NAMES.map((name) => [name, handler()])))),
    );
    return async (request) => {
      const scope = await scopes.open({ request });
      const built = scope.value[NAMES[request.n % NAMES.length]]();
      await scope.dispose();
      return built;
    };
  },
  awilix({ Pool, Transaction, Repository, Handler }) {
    const root = createContainer({ injectionMode: "CLASSIC" }).register({
      pool: asClass(Pool).singleton(),
      transaction: asClass(Transaction).scoped().disposer(dispose),
      repository: asClass(Repository),
    });
    for (const name of NAMES) root.register(name, asClass(class extends Handler {}));
    return async (request) => {
      const scope = root.createScope().register("request", asValue(request));
      const built = scope.resolve(NAMES[request.n % NAMES.length]);
      await scope.dispose();
      return built;
    };
  },
};

const servers = Object.entries(contenders).map(([name, make]) => ({ name, serve: make(classes()) }));
for (const { name, serve } of servers) {
  const [a, b] = [await serve({ n: 1 }), await serve({ n: 2 })];
  strictEqual(a.transaction === a.repository.transaction && a.constructor !== b.constructor, true, name);
  strictEqual(b.transaction.request.n, 2, name);
}
console.log(JSON.stringify(await timesOf(servers)));
