import { expect } from "chai";
import { bool, config, int, lazy, list, oneOf, recursive, scoped } from "config-injector";
import fc from "fast-check";
import { make, pause } from "../support.js";

const ticks = async (count: number) => {
  for (let n = 0; n < count * 3; n++) await Promise.resolve();
};

const nodes = fc.array(
  fc.record({
    ticks: fc.nat(3),
    startTicks: fc.nat(2),
    closeTicks: fc.nat(3),
    fails: fc.nat(24).map((n) => ["build", "start"][n] ?? "never"),
    perScope: fc.nat(5).map((n) => n === 0),
    drains: fc.boolean(),
    links: fc.array(
      fc.record({ how: fc.constantFrom("to", "to", "scopes", "later"), at: fc.nat(), inline: fc.boolean() }),
      { maxLength: 3 },
    ),
  }),
  { minLength: 1, maxLength: 7 },
);
const calls = fc.array(
  fc.record({ at: fc.nat(), how: fc.constantFrom("sync", "async", "async", "scope"), wait: fc.nat(25) }),
  { minLength: 1, maxLength: 6 },
);

describe("any graph with scopes, starts, and builds during disposal", () => {
  it("closes all that it built once, dependents first, and never hangs", async () => {
    const seen = { scopes: 0, drained: 0, late: 0 };
    await fc.assert(
      fc.asyncProperty(nodes, calls, fc.nat(25), async (specs, requests, disposeAfter) => {
        const instances: any[] = [];
        const faults: string[] = [];
        const quietly = (action: () => unknown) =>
          new Promise((resolve) => resolve(action())).catch((error) => error.issues ?? faults.push(String(error)));
        /** What a server does for a request. */
        const serve = ({ scopes, later }: any) =>
          Promise.all([
            ...scopes.map((each: any) => quietly(() => each.run({}, (value: any) => (seen.scopes++, use(value))))),
            ...later.map((each: any) => quietly(each)),
          ]);
        const use = async (instance: any) => {
          await ticks(2);
          if (instance.closing || instance.to.some((need: any) => need.closing)) faults.push("closed under a scope");
          await serve(instance);
        };
        const finish = (args: any) => {
          if (args.fails) throw new Error("planned");
          if (args.to.some((need: any) => need.closing)) faults.push("built on a closed dependency");
          instances.push(Object.assign(args, { started: 0, closed: 0 }));
          return args;
        };
        const start = (instance: any) => {
          if (instance.closing || instance.to.some((need: any) => need.started !== 1)) {
            faults.push("started out of order");
          }
          if (instance.failsToStart) throw new Error("planned");
          return instance.startTicks ? ticks(instance.startTicks).then(() => instance.started++) : instance.started++;
        };
        const dispose = (instance: any) => {
          instance.closing = true;
          if (instances.some((other) => other.to.includes(instance) && !other.closed)) {
            faults.push("closed before a dependent");
          }
          if (!instance.closeTicks) return instance.closed++;
          seen.drained += Number(instance.drains);
          return ticks(instance.closeTicks)
            .then(() => instance.drains && serve(instance))
            .then(() => instance.closed++);
        };
        const any: any = recursive(() => choice);
        const args = { ticks: int, startTicks: int, closeTicks: int, fails: bool, failsToStart: bool, drains: bool };
        const factory = (perScope: boolean) =>
          config(
            { ...args, to: list(any), scopes: list(scoped(any)), later: list(lazy(any)) },
            { start, dispose, perScope },
          )((values) => (values.ticks ? ticks(values.ticks).then(() => finish(values)) : finish(values)));
        const choice = oneOf({ plain: factory(false), perScope: factory(true) });
        const all: object[] = [];
        for (const [index, { links, perScope, fails, ...rest }] of specs.entries()) {
          const node: any = {
            ...rest,
            type: perScope ? "perScope" : "plain",
            fails: fails === "build",
            failsToStart: fails === "start",
            to: [],
            scopes: [],
            later: [],
          };
          for (const { how, at, inline } of index === 0 ? [] : links) {
            node[how].push(inline ? all[at % index] : { $ref: `all[${at % index}]` });
          }
          all.push(node);
        }
        const injector = make({ all });

        let isDisposing = false;
        const work = requests.map(async ({ at, how, wait }) => {
          await ticks(wait);
          seen.late += Number(isDisposing);
          const section = injector["all"][at % all.length];
          await quietly(async () => {
            if (how === "scope") return (await section.instantiateAsync(scoped(choice))).run({}, use);
            return serve(await section[how === "sync" ? "instantiate" : "instantiateAsync"](choice));
          });
        });
        await ticks(disposeAfter);
        isDisposing = true;
        await Promise.all([injector.dispose(), ...work]);
        await pause();
        await injector.dispose();

        expect(faults).to.deep.equal([]);
        expect(instances.filter(({ closed, started }) => closed !== 1 || started > 1)).to.deep.equal([]);
      }),
      { numRuns: Number(process.env["MODEL_RUNS"] ?? 1000), timeout: 5000 },
    );
    expect(Math.min(...Object.values(seen))).to.be.above(100);
  });
});
