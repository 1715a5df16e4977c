import { expect } from "chai";
import { bool, config, dict, int, lazy, list, oneOf, recursive, scoped, str } from "config-injector";
import { impact } from "config-injector/inspect";
import fc from "fast-check";
import { folder, make, pause, write } from "../support.js";
import { started } from "./support.js";

const NAMES = ["a", "b", "c", "d", "e"];

const spec = fc.record({
  type: fc.constantFrom("plain", "plain", "exclusive"),
  n: fc.nat(1),
  isAsync: fc.boolean(),
  inline: fc.option(fc.nat(1)),
  links: fc.array(fc.record({ how: fc.constantFrom("to", "to", "scopes", "later"), at: fc.nat() }), { maxLength: 2 }),
});
const step = fc.record({
  at: fc.nat(NAMES.length - 1),
  spec,
  fails: fc.constantFrom("", "", "", "build", "start"),
  keepsLinks: fc.boolean(),
});

type Spec = typeof spec extends fc.Arbitrary<infer T> ? T & { fails?: string } : never;

/** Each node links only to those before it. `all` refers to each, so that they are shared throughout. */
function configOf(specs: Spec[]) {
  const nodes = specs.map(({ type, n, isAsync, inline, links, fails = "" }, index) => {
    const name = NAMES[index]!;
    const node: any = {
      type,
      name,
      n,
      isAsync,
      fails,
      to: inline === null ? [] : [{ type: "plain", name: `${name}.inline`, n: inline }],
      scopes: [],
      later: [],
    };
    for (const { how, at } of index === 0 ? [] : links) node[how].push({ $ref: `nodes.${NAMES[at % index]}` });
    return [name, node];
  });
  return {
    nodes: Object.fromEntries(nodes),
    all: Object.fromEntries(NAMES.map((name) => [name, { $ref: `nodes.${name}` }])),
  };
}

function world() {
  const instances: any[] = [];
  const faults: string[] = [];
  const finish = (args: any, exclusive: boolean) => {
    if (args.fails === "build") throw new Error("planned");
    if (args.to.some((need: any) => need.closed)) faults.push("built on a closed dependency");
    if (exclusive && instances.some((other) => other.exclusive && other.name === args.name && !other.closed)) {
      faults.push("two exclusive");
    }
    instances.push(Object.assign(args, { closed: 0, exclusive, builtAfter: instances.filter(({ closed }) => closed) }));
    return args;
  };
  const dispose = async (instance: any) => {
    if (instances.some((other) => other.to.includes(instance) && !other.closed)) {
      faults.push("closed before a dependent");
    }
    await Promise.resolve();
    instance.closed++;
  };
  const start = ({ fails }: any) => fails === "start" && expect.fail("planned");
  const any: any = recursive(() => choice);
  const links = {
    to: list(any).default([]),
    scopes: list(scoped(any)).default([]),
    later: list(lazy(any)).default([]),
  };
  const factory = (exclusive: boolean) =>
    config(
      { name: str, n: int, isAsync: bool.default(false), fails: str.default(""), ...links },
      { start, dispose, exclusive },
    )((args) => (args.isAsync ? Promise.resolve().then(() => finish(args, exclusive)) : finish(args, exclusive)));
  const choice = oneOf({ plain: factory(false), exclusive: factory(true) });
  return { instances, faults, shape: { all: dict(choice) } };
}

/** All that an instance gives, through its scopes and lazy functions too. */
async function describeInstance({ name, n, isAsync, exclusive, closed, to, scopes, later }: any): Promise<unknown> {
  return {
    ...{ name, n, isAsync, exclusive, closed },
    to: await Promise.all(to.map(describeInstance)),
    scopes: await Promise.all(scopes.map((each: any) => each.run({}, describeInstance))),
    later: await Promise.all(later.map(async (each: any) => describeInstance(await each()))),
  };
}

const describeAll = ({ all }: any) => Promise.all(Object.values(all).map(describeInstance));

/** What a node is built from. A `scoped` is a boundary, except under a `lazy`. */
function inputsOf(data: any, given: any, inLazy = false): unknown {
  const { to = [], scopes = [], later = [], ...own } = given.$ref ? data.nodes[given.$ref.slice(6)] : given;
  const each = (nodes: any[], lazily = inLazy) => nodes.map((node) => inputsOf(data, node, node.$ref ? false : lazily));
  return [own, each(to), each(later, true), inLazy ? each(scopes) : scopes.length];
}

describe("any run of reloads, with random changes and failures", () => {
  it("gives the graph of a fresh build, rebuilds nothing that is unchanged, and does what impact foretells", async () => {
    const directory = folder();
    const seen = { kept: 0, rebuilt: 0, failed: 0, interrupted: 0 };
    await fc.assert(
      fc.asyncProperty(
        fc.array(spec, { minLength: 5, maxLength: 5 }),
        fc.array(step, { minLength: 1, maxLength: 5 }),
        async (first, steps) => {
          const { instances, faults, shape } = world();
          let specs: Spec[] = first;
          write(directory, { "default.json": configOf(specs) });
          const { app, edit, warnings } = await started(directory, shape);
          await describeAll(app.current);

          for (const { at, spec: changed, fails, keepsLinks } of steps) {
            const next = specs.with(at, { ...(keepsLinks ? { ...specs[at]!, n: changed.n } : changed), fails });
            const [old, data, before] = [configOf(specs), configOf(next), app.current.all];
            edit({ "default.json": data });

            const foretold = impact(make(old), make(data), shape);
            const reloaded = await app.reload().catch(() => undefined);
            await pause();

            expect(reloaded === undefined).to.equal(fails !== "");
            if (reloaded === undefined) seen.failed++;
            else {
              specs = next;
              const interrupted = NAMES.filter((name) => app.current.all[name].builtAfter.includes(before[name]));
              expect(foretold.rebuilt).to.have.members(reloaded.rebuilt);
              expect(foretold.interrupted).to.have.members(interrupted.map((name) => `nodes.${name}`));
              seen.interrupted += foretold.interrupted.length;
            }
            for (const name of reloaded === undefined ? [] : NAMES) {
              const isSame =
                JSON.stringify(inputsOf(old, old.nodes[name])) === JSON.stringify(inputsOf(data, data.nodes[name]));
              seen[isSame ? "kept" : "rebuilt"]++;
              expect(app.current.all[name] === before[name], name).to.equal(isSame);
              expect(reloaded!.rebuilt.includes(`nodes.${name}`), name).to.equal(!isSame);
            }
            const fresh = await make(configOf(specs))["all"].instantiateAsync(world().shape.all);
            expect(await describeAll(app.current)).to.deep.equal(await describeAll({ all: fresh }));
            expect(instances.filter(({ closed }) => !closed)).to.have.length(
              5 + specs.filter(({ inline }) => inline !== null).length,
            );
          }
          await app.stop();

          expect([faults, warnings]).to.deep.equal([[], []]);
          expect(instances.filter(({ closed }) => closed !== 1)).to.deep.equal([]);
        },
      ),
      { numRuns: Number(process.env["MODEL_RUNS"] ?? 200), timeout: 10_000 },
    );
    expect(Math.min(...Object.values(seen))).to.be.above(100);
  });
});
