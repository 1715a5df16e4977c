import { expect } from "chai";
import { config, lazy, list, ref, scoped } from "config-injector";
import { gate, issueOf, make, measured, pause, rejected, summary } from "../support.js";

describe("shutdown and failures", () => {
  let log: string[];
  beforeEach(() => (log = []));

  const part = (name: string, args: any = {}, close: () => unknown = () => {}) =>
    config(args, { dispose: async () => (await close(), log.push(`-${name}`)) })(
      (values: any) => (log.push(`+${name}`), { ...values }),
    );
  const slow = (name: string, args: any = {}, ready: () => unknown = () => pause(1)) =>
    config(args, { dispose: () => void log.push(`-${name}`) })(async () => (await ready(), log.push(`+${name}`), {}));
  const broken = (args: any = {}) => config(args)(() => expect.fail("broke"));

  it("ends when a request fails while its server is waiting for it", async () => {
    const injector = make();
    const request = () => rejected(injector.instantiateAsync(broken({ own: part("own", {}, () => pause(1)) })));
    injector.get(
      "server",
      part("server", {}, () => pause(1).then(request)),
    );

    await injector.dispose();

    expect(log).to.deep.equal(["+server", "+own", "-own", "-server"]);
  });

  it("lets a draining server use the open pool by lazy, scoped and instantiate", async () => {
    const pool = ref("pool", slow("pool"));
    const query = config({ pool })((args) => args.pool);
    const injector = make();
    const seen: unknown[] = [];
    const drain = async () => {
      await pause(1);
      seen.push(server.later(), await server.scopes.run({}, (value: unknown) => value), injector.instantiate(query));
    };
    const server = await injector.instantiateAsync(
      part("server", { later: lazy(query), scopes: scoped(query) }, drain),
    );
    const open = injector.instantiate(query);

    await injector.dispose();

    expect(seen).to.have.ordered.members([open, open, open]);
    expect(log).to.deep.equal(["+pool", "+server", "-server", "-pool"]);
  });

  it("keeps a pool open for a lazy function that has not used it yet, though the pool is newer", async () => {
    const query = config({ pool: ref("pool", slow("pool")) })(() => log.push("query"));
    const injector = make();
    const server = injector.instantiate(part("server", { later: lazy(query) }, () => server.later()));
    await injector.instantiateAsync(query);

    await injector.dispose();

    expect(log).to.deep.equal(["+server", "+pool", "query", "query", "-server", "-pool"]);
  });

  it("closes a build that starts meanwhile before it resolves, and before what that needs", async () => {
    const pool = ref("pool", part("pool"));
    const injector = make();
    injector.instantiate(part("server", { pool }, () => pause(1)));

    const disposed = injector.dispose();
    const late = injector.instantiateAsync(slow("late", { pool }, () => pause(10)));
    const apart = injector.instantiateAsync(slow("apart", {}, () => pause(30)));
    await disposed;

    expect(log.slice(2)).to.deep.equal(["-server", "+late", "-late", "-pool", "+apart", "-apart"]);
    await Promise.all([late, apart]);
  });

  it("closes what a call goes on to build after it was given up on", async () => {
    const [ready, injector] = [gate(), make()];
    injector.get(
      "server",
      part("server", {}, () => (ready.open(), pause(5))),
    );
    const late = part("late", { first: config()(() => ready.opened) });
    void injector.instantiateAsync(config({ late, stuck: config()(() => gate().opened) })(() => 1));

    await rejected(injector.dispose({ timeout: 50 }));

    expect(log).to.deep.equal(["+server", "+late", "-server", "-late"]);
  });

  it("has a retry wait for the shared node that is still closing", async () => {
    const closed = gate();
    const pool = ref(
      "pool",
      part("pool", {}, () => closed.opened),
    );
    const injector = make();

    const failed = rejected(injector.instantiateAsync(broken({ pool })));
    await pause();
    const retry = injector.instantiateAsync(pool);
    expect(issueOf(() => injector.instantiate(pool)).code).to.equal("async");
    closed.open();
    await Promise.all([failed, retry]);

    expect(log).to.deep.equal(["+pool", "-pool", "+pool"]);
  });

  it("does not hang on a closer that waits for a build of its own node", async () => {
    const injector = make();
    let codes: string[] = [];
    const server: any = ref(
      "server",
      part("server", {}, async () => (codes = summary((await rejected(injector.instantiateAsync(server))).issues))),
    );
    injector.instantiate(server);

    await injector.dispose();

    expect([codes, log]).to.deep.equal([["async server"], ["+server", "-server"]]);
  });

  for (const kind of ["at once", "later"]) {
    it(`runs a shared factory that fails ${kind} once, for five dependents`, async () => {
      let runs = 0;
      const fail = () => expect.fail(`run ${++runs}`);
      const db = ref("db", config()(kind === "later" ? async () => fail() : fail));
      const dependent = config({ first: slow("first"), db })(() => 1);

      const { issues } = await rejected(make({ all: [{}, {}, {}, {}, {}] })["all"].instantiateAsync(list(dependent)));

      expect([runs, summary(issues)]).to.deep.equal([1, ["factory-failed db"]]);
    });
  }

  it("closes a node with its dependency when a lazy call was refused it, and its own call then fails", async () => {
    const ready = gate();
    const node = ref(
      "node",
      slow("node", { dependency: ref("dependency", slow("dependency")) }, () => ready.opened),
    );
    const catcher = config({ later: lazy(node) })(({ later }) => issueOf(later).code);
    const injector = make();

    const failed = rejected(injector.instantiateAsync(broken({ node })));
    expect(injector.instantiate(catcher)).to.equal("async");
    ready.open();
    await failed;
    await pause();

    expect(log.splice(0)).to.deep.equal(["+dependency", "+node", "-node", "-dependency"]);
    await injector.instantiateAsync(node);
    expect(log).to.deep.equal(["+dependency", "+node"]);
  });

  it("retains nothing of a lazy product that has its own lazy", () => {
    const program = `import { config, Injector, lazy, ref } from "config-injector";
      const leaf = config({ pool: ref("pool", config({}, { dispose() {} })(() => ({}))) })((args) => args);
      const job = config({ later: lazy(leaf) })((args) => args);
      const { next } = new Injector().instantiate(config({ next: lazy(job) }, { dispose() {} })((args) => args));
      const heapAfter = (calls) => {
        for (let n = 0; n < calls; n++) next().later();
        return heap();
      };
      const before = heapAfter(10_000);
      console.log(heapAfter(200_000) / before);`;

    expect(Number(measured(program))).to.be.below(1.1);
  });
});
