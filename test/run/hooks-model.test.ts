import { expect } from "chai";
import { config, dict, int, lifecycle, list, oneOf, recursive, scoped, str } from "config-injector";
import { type Application, application, run } from "config-injector/run";
import fc from "fast-check";
import { injectorWith, pause } from "../support.js";

const ticks = async (count: number) => {
  for (let n = 0; n < count * 3; n++) await Promise.resolve();
};

const node = fc.record({
  type: fc.constantFrom("plain", "plain", "exclusive", "perScope"),
  ticks: fc.nat(3),
  links: fc.array(fc.record({ how: fc.constantFrom("to", "to", "scopes"), at: fc.nat() }), { maxLength: 2 }),
});
const trouble = fc.constantFrom("", "", "", "", "", "build fails", "start fails", "build hangs", "start hangs");
const reloads = fc.array(fc.record({ at: fc.nat(), trouble, wait: fc.nat(60) }), { maxLength: 3 });

/** Factories whose hooks check the order in which they are called. */
function world() {
  const [instances, faults]: [any[], string[]] = [[], []];
  const seen = { isStopping: false, drainedScopes: 0, aborted: 0 };
  const check = (holds: unknown, fault: string) => holds || faults.push(fault);

  /** A connection, which lasts until something in its scope is drained. */
  const connect = (scopes: any) =>
    scopes.run({}, (value: any) => value.isScoped && value.drained.then(() => seen.drainedScopes++)).catch(() => {});

  const factory = (kind: string) =>
    config(
      { name: str, ticks: int, trouble: str, to: list(any), scopes: list(scoped(any)), life: lifecycle },
      { exclusive: kind === "exclusive", perScope: kind === "perScope" },
    )(({ life, ...args }: any) => {
      const self: any = { ...args, kind, isScoped: kind === "perScope", drains: 0, closes: 0 };
      const needsAreOpen = () => self.to.every((need: any) => !need.isClosing);
      const step = (name: string) => {
        if (args.trouble === `${name} fails`) throw new Error("planned");
        if (args.trouble !== `${name} hangs` || self.isScoped) return args.ticks ? ticks(args.ticks) : undefined;
        return new Promise((_, reject) => (life.signal.onabort = () => (seen.aborted++, reject(life.signal.reason))));
      };
      check(needsAreOpen(), "built on a closed dependency");
      check(self.isScoped || !seen.isStopping, "built after the stop");
      const isTwin = (other: any) => other.kind === "exclusive" && other.name === self.name && !other.closes;
      check(!instances.some(isTwin), "two exclusive instances");
      instances.push(self);
      self.drained = new Promise<void>((drained) =>
        life.onDrain(async () => {
          check(needsAreOpen() && !self.isClosing, "drained too late");
          drained();
          await ticks(args.ticks);
          self.drains++;
        }),
      );
      life.onStart(() => {
        check(self.isScoped || (!seen.isStopping && !self.isClosing), "started after the stop");
        self.hasBegunToStart = true;
        self.scopes.forEach(connect);
        return step("start");
      });
      life.onClose(async () => {
        self.isClosing = true;
        check(self.isScoped || !self.hasBegunToStart || self.drains === 1, "closed before its drain had ended");
        check(life.signal.aborted, "closed with a live signal");
        await ticks(args.ticks);
        check(needsAreOpen(), "closed after what it needs");
        self.closes++;
      });
      const built = step("build");
      return built === undefined ? self : built.then(() => self);
    });
  const any: any = recursive(() => choice);
  const choice = oneOf({ plain: factory("plain"), exclusive: factory("exclusive"), perScope: factory("perScope") });
  return { instances, faults, seen, choice };
}

/** Each node links only to those before it, and a scoped one is reached only through a scope or another scoped one. */
function configOf(specs: (typeof node extends fc.Arbitrary<infer T> ? T : never)[]) {
  const nodes = specs.map(({ type, ticks, links }, index) => {
    const each: any = { type, name: `n${index}`, ticks, trouble: "", to: [], scopes: [] };
    for (const { how, at } of index === 0 ? [] : links) {
      const isScoped = specs[at % index]!.type === "perScope";
      each[isScoped && type !== "perScope" ? "scopes" : how].push({ $ref: `nodes.n${at % index}` });
    }
    return each;
  });
  const singletons = nodes.filter(({ type }) => type !== "perScope");
  return {
    nodes: Object.fromEntries(nodes.map((each) => [each.name, each])),
    all: Object.fromEntries(singletons.map(({ name }) => [name, { $ref: `nodes.${name}` }])),
  };
}

describe("any app with hooks, whose reloads fail or hang, and that is stopped at any moment", () => {
  it("closes each instance once, after its drain and before what it needs, and never waits for a timeout", async () => {
    const totals = { drainedScopes: 0, aborted: 0, abortedStarts: 0, abortedReloads: 0, applied: 0, failed: 0 };
    await fc.assert(
      fc.asyncProperty(
        fc.array(node, { minLength: 2, maxLength: 6 }),
        reloads,
        fc.oneof(fc.nat(30), fc.nat(400)),
        async (specs, changes, stopAfter) => {
          const { instances, faults, seen, choice } = world();
          const { injector, warnings } = injectorWith(configOf(specs));
          let app!: Application;
          const admin = config({ app: application })((args) => (app = args.app));
          const options = { signals: false, exit: false, timeout: "1h", onError() {} };

          const life = run(injector, { admin, all: dict(choice) }, options).then(
            async () => {
              for (const { at, trouble, wait } of changes) {
                const path = `nodes.n${at % specs.length}`;
                await ticks(wait);
                injector.set(`${path}.ticks`, (injector.get(`${path}.ticks`) + 1) % 4).set(`${path}.trouble`, trouble);
                await app.reload().then(
                  () => totals.applied++,
                  ({ message }) => totals[message.includes("has been stopped") ? "abortedReloads" : "failed"]++,
                );
                injector.set(`${path}.trouble`, "");
              }
            },
            () => totals.abortedStarts++,
          );
          while (app === undefined) await ticks(1);
          await ticks(stopAfter);
          seen.isStopping = true;
          await Promise.all([app.stop(), life]);
          await pause();

          expect([faults, warnings]).to.deep.equal([[], []]);
          expect(instances.filter(({ closes, drains }) => closes !== 1 || drains > 1)).to.deep.equal([]);
          totals.drainedScopes += seen.drainedScopes;
          totals.aborted += seen.aborted;
        },
      ),
      { numRuns: Number(process.env["MODEL_RUNS"] ?? 600), timeout: 5000 },
    );
    expect(Math.min(...Object.values(totals)), JSON.stringify(totals)).to.be.above(20);
  });
});
