import { expect } from "chai";
import { config, int, lazy, list, recursive, str } from "config-injector";
import fc from "fast-check";
import { injectorWith, make, node, output, pause, project, rejected, summary, thrown, until } from "../support.js";

describe("the lifecycle", () => {
  let log: string[];
  let failing: string | undefined;
  beforeEach(() => ([log, failing] = [[], undefined]));

  const open = ({ name }: { name: string }) =>
    name === failing ? expect.fail(`${name} broke`) : (log.push(`+${name}`), { name });
  const closeNow = ({ name }: { name: string }) => void log.push(`-${name}`);
  const closeSlowly = async (instance: { name: string }) => (
    await pause(instance.name === "repo" ? 10 : 0),
    closeNow(instance)
  );
  const part = config({ name: str }, { dispose: closeNow })(open);
  const slowPart = config(
    { name: str },
    { dispose: closeSlowly },
  )(async (args) => (await pause(args.name === "e" ? 10 : 1), open(args)));
  const five = { all: ["a", "b", "c", "d", "e"].map((name) => ({ name })) };

  it("closes dependents first, awaiting each, once", async () => {
    const repo = config({ name: str, pool: slowPart }, { dispose: closeSlowly })(open);
    const injector = make({ pool: { name: "pool" }, repo: { name: "repo", pool: { $ref: "pool" } } });
    await injector["repo"].instantiateAsync(repo);
    await Promise.all([injector.dispose(), injector[Symbol.asyncDispose]()]);
    expect(log).to.deep.equal(["+pool", "+repo", "-repo", "-pool"]);
  });

  it("closes what a lazy call built after its holder", async () => {
    const injector = make({ name: "repo", pool: { name: "pool" } });
    injector.instantiate(config({ name: str, pool: lazy(part) }, { dispose: closeNow })((args) => args)).pool();
    await injector.dispose();
    expect(log).to.deep.equal(["+pool", "-repo", "-pool"]);
  });

  it("uses an instance's own method, once, and never on what it was given", async () => {
    const disposable = (name: string, symbol: symbol) => ({ [symbol]: () => void log.push(name) });
    const own = config()(() => disposable("own", Symbol.asyncDispose));
    const relay = config({ own })((args) => args.own);
    const injector = make();
    injector.instantiate(relay);
    injector.instantiate(relay, { own: disposable("given", Symbol.dispose) });
    injector.instantiate(config()(() => disposable("sync", Symbol.dispose)));
    await injector.dispose();
    expect(log).to.deep.equal(["sync", "own"]);
  });

  it("goes on past failures to close, and reports them together", async () => {
    const stuck = config({}, { dispose: () => Promise.reject(new Error("stuck")) })(() => 1);
    const injector = make({ a: { name: "a" } });
    injector.instantiate(config({ a: part, b: stuck, c: stuck })(() => 1));
    expect(summary((await rejected(injector.dispose())).issues)).to.deep.equal([
      "dispose-failed c",
      "dispose-failed b",
    ]);
    expect(log).to.deep.equal(["+a", "-a"]);
  });

  it("closes what was opened when the third of five throws, and can try again", () => {
    const injector = make(five);
    failing = "c";
    expect(summary(thrown(() => injector.get("all", list(part))).issues)).to.deep.equal(["factory-failed all[2]"]);
    expect(log).to.deep.equal(["+a", "+b", "-b", "-a"]);
    failing = undefined;
    expect(injector.get("all", list(part))).to.have.length(5);
  });

  it("also closes what was still being built", async () => {
    failing = "c";
    await rejected(make(five).at("all").instantiateAsync(list(slowPart)));
    expect(log).to.deep.equal(["+a", "+b", "+d", "+e", "-e", "-d", "-b", "-a"]);
  });

  it("refuses a nested async factory under instantiate, and leaks nothing", async () => {
    const slow = config({ name: str, pool: part }, { dispose: closeNow })(async (args) => (await pause(5), open(args)));
    const { injector, warnings } = injectorWith({ slow: { name: "slow", pool: { name: "pool" } } });
    const [issue] = thrown(() => injector.instantiate(config({ slow })(() => 1))).issues;
    expect(issue).to.include({ code: "async", path: "slow" });
    expect(issue!.message).to.include("instantiateAsync");
    await until(() => log.length === 4);
    expect([log, warnings]).to.deep.equal([["+pool", "+slow", "-slow", "-pool"], []]);
  });

  it("closes what closing built", async () => {
    const injector = make({ late: { name: "late" } });
    injector.get(
      "x",
      config({}, { dispose: () => injector.get("late", part) })(() => 1),
    );
    await injector.dispose();
    expect(log).to.deep.equal(["+late", "-late"]);
  });

  it("waits for a build in progress before it closes", async () => {
    const injector = make({ name: "e" });
    await Promise.all([injector.instantiateAsync(slowPart), injector.instantiate(slowPart), injector.dispose()]);
    expect(log).to.deep.equal(["+e", "+e", "-e", "-e"]);
  });

  it("retains nothing of 100,000 calls with nothing to close", () => {
    const cwd = project({
      "main.js": `import { config, Injector, int, lazy } from "config-injector";
        const leaf = config({ n: int })((args) => args);
        const top = config({ own: leaf, shared: leaf, later: lazy(leaf) })((args) => args.later());
        const injector = new Injector({ db: { n: 1 }, top: { own: { n: 1 }, shared: { $ref: "db" }, later: { n: 1 } } });
        const heapAfter = (calls) => {
          for (let i = 0; i < calls; i++) injector["top"].instantiate(top);
          gc();
          return process.memoryUsage().heapUsed;
        };
        const before = heapAfter(10_000);
        console.log(heapAfter(100_000) / before);`,
    });
    expect(Number(output(node(["--expose-gc", "main.js"], { cwd })))).to.be.below(1.2);
  });

  it("closes each instance of any graph exactly once, after its dependents", async () => {
    const plain = fc.record({
      ticks: fc.nat(4),
      closeTicks: fc.nat(3),
      fails: fc.nat(9),
      to: fc.array(fc.nat(), { maxLength: 3 }),
      inline: fc.boolean(),
    });
    const call = fc.record({ at: fc.nat(), sync: fc.boolean(), wait: fc.nat(6) });
    const ticks = async (n: number) => {
      for (let i = 0; i < n * 3; i++) await Promise.resolve();
    };
    await fc.assert(
      fc.asyncProperty(
        fc.array(plain, { minLength: 1, maxLength: 8 }),
        fc.array(call, { minLength: 1, maxLength: 5 }),
        async (nodes, calls) => {
          const [instances, faults]: [any[], string[]] = [[], []];
          const finish = (args: any) => {
            if (args.fails === 0) throw new Error("planned");
            if (args.to.some((need: any) => need.closing)) faults.push("built on a closed dependency");
            instances.push(Object.assign(args, { closed: 0 }));
            return args;
          };
          const dispose = (instance: any) => {
            instance.closing = true;
            if (instances.some((other) => other.to.includes(instance) && !other.closed)) {
              faults.push("closed before a dependent");
            }
            return instance.closeTicks ? ticks(instance.closeTicks).then(() => instance.closed++) : instance.closed++;
          };
          const factory: any = config(
            { ticks: int, closeTicks: int, fails: int, to: list(recursive(() => factory)) },
            { dispose },
          )((args) => (args.ticks ? ticks(args.ticks).then(() => finish(args)) : finish(args)));
          const all: object[] = [];
          for (const [at, { inline, to, ...rest }] of nodes.entries()) {
            all.push({
              ...rest,
              to: at === 0 ? [] : to.map((n) => (inline ? all[n % at] : { $ref: `all[${n % at}]` })),
            });
          }
          const injector = make({ all });
          const results = await Promise.allSettled(
            calls.map(async ({ at, sync, wait }) => {
              await ticks(wait);
              return injector["all"][at % all.length][sync ? "instantiate" : "instantiateAsync"](factory);
            }),
          );
          await pause();
          const alive = new Set(results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : [])));
          for (const instance of alive) for (const need of instance.to) alive.add(need);
          expect(instances.filter((instance) => !instance.closing)).to.have.members([...alive]);
          await injector.dispose();
          expect(faults).to.deep.equal([]);
          expect(instances.filter((instance) => instance.closed !== 1)).to.deep.equal([]);
        },
      ),
      { numRuns: 1000 },
    );
  });
});
