import { expect } from "chai";
import {
  arg,
  bigint,
  bool,
  config,
  date,
  dict,
  duration,
  int,
  json,
  list,
  object,
  oneOf,
  recursive,
  str,
} from "config-injector";
import * as v from "valibot";
import { z } from "zod";
import { issueOf, make, summary, thrown } from "../support.js";

const convert = (builder: unknown, value: unknown, env = {}) => make({ value }, env).get("value", builder);

describe("modifiers", () => {
  it("fills a missing value from the variable, then the default, and otherwise leaves it out", () => {
    const shape = object({
      a: int.env("A").default(1),
      b: duration.env("B").default("2s"),
      c: int.optional(),
      d: int.env("A"),
    });
    expect(convert(shape, { d: 9 }, { A: "5" })).to.deep.equal({ a: 5, b: 2000, d: 9 });
    expect(issueOf(() => convert(shape, {})).message).to.include("variable A");
  });

  it("takes null only where it is allowed", () => {
    expect(convert(int.nullable(), null)).to.equal(null);
    for (const builder of [int.optional(), int.default(1), list(int), object({})]) {
      expect(issueOf(() => convert(builder, null)).code).to.equal("invalid");
    }
  });

  it("leaves the builder that it started from as it was", () => {
    int.min(5).optional();
    expect(convert(int, 1)).to.equal(1);
  });

  const bounded: [unknown, unknown, unknown, string][] = [
    [int.min(1), 1, "0", "at least 1"],
    [duration.max("1s"), "1s", "2s", "at most 1000"],
    [str.min(2), "ab", "a", "at least 2 characters"],
    [list(int).max(1), [1], [1, 2], "at most 1 item"],
    [dict(int).min(1), { a: 1 }, {}, "at least 1 key"],
    [bigint.max(2n ** 53n), "9007199254740992", "9007199254740993", "at most"],
    [date.min(new Date(0)), "1970-01-01", "1969-01-01", "at least 1970"],
    [str.pattern(/^a/), "ab", "Ab", "must match"],
    [str.pattern(/^a/gi), "Ab", "b", "must match"],
    [str.pattern(/^a/).pattern(/b$/), "ab", "bb", "must match"],
    [int.refine((n) => n % 2 === 0, "must be even"), 2, 3, "must be even"],
    [object({ a: int }).refine(({ a }) => a > 0, "too low"), { a: 1 }, { a: 0 }, "too low"],
    [arg(config({ a: int })((args) => args)).refine(({ a }) => a > 0, "too low"), { a: 1 }, { a: 0 }, "too low"],
  ];
  for (const [index, [builder, good, bad, words]] of bounded.entries()) {
    it(`checks "${words}" (${index})`, () => {
      convert(builder, good);
      convert(builder, good);
      expect(issueOf(() => convert(builder, bad)).message).to.include(words);
    });
  }

  it("does not refine a value that is faulty already", () => {
    const shape = object({ a: int }).refine(() => expect.fail());
    expect(issueOf(() => convert(shape, { a: "x" })).path).to.equal("value.a");
  });
});

describe("lists, dicts and objects", () => {
  it("reads them from text", () => {
    expect(convert(list(int), "1, 2,3")).to.deep.equal([1, 2, 3]);
    expect(convert(list(str), '["a,b", 1.10]')).to.deep.equal(["a,b", "1.10"]);
    expect(convert(list(str), "")).to.deep.equal([]);
    expect(convert(list(str), "[::1]:80,[::2]:80")).to.deep.equal(["[::1]:80", "[::2]:80"]);
    expect(convert(dict(str), "${V}", { V: '{"A_b": "${x}"}' })).to.deep.equal({ A_b: "${x}" });
    expect(issueOf(() => convert(list(str), "[a, b]")).hint).to.include("JSON");
  });

  it("matches keys in any spelling, and refuses two of one key", () => {
    const shape = object({ poolSize: int });
    expect(convert(shape, { " POOL-size ": 1, $comment: "${UNSET}", $schema: "x", $defs: {} })).to.deep.equal({
      poolSize: 1,
    });
    expect(issueOf(() => convert(shape, { poolSize: 1, pool_size: 2 })).code).to.equal("duplicate-key");
    expect(convert(dict(int), { a_b: 1, aB: 2 })).to.deep.equal({ a_b: 1, aB: 2 });
  });

  it("suggests the key that was meant", () => {
    const issue = issueOf(() => convert(object({ port: int.default(1) }), { prot: 2 }));
    expect(issue).to.include({ code: "unknown-key", path: "value.prot", hint: 'Did you mean "port"?' });
  });

  it("gives each call its own plain data", () => {
    const data = { value: { items: [1], any: { a: [1] } } };
    const injector = make(data);
    const shape = object({ items: list(int), any: json<any>(), more: list(int).default([1]) });
    const first = injector.get("value", shape);
    for (const items of [first.items, first.any.a, first.more, data.value.items]) items.push(2);
    expect(injector.get("value", shape)).to.deep.equal({ items: [1], any: { a: [1] }, more: [1] });
  });
});

describe("schemas and converters", () => {
  it("validates json() with its schema, filling placeholders and leaving $ref alone", () => {
    const data = { $ref: "#/$defs/x", $defs: { x: "${A}" } };
    expect(convert(json(), data, { A: "a" })).to.deep.equal({ ...data, $defs: { x: "a" } });
    const schema = {
      type: "object",
      required: ["a"],
      properties: { b: { type: "integer" } },
      additionalProperties: false,
    };
    expect(summary(thrown(() => convert(json(schema), { b: "x", c: 1 })).issues)).to.have.members([
      "missing value.a",
      "invalid value.b",
      "unknown-key value.c",
    ]);
    expect(issueOf(() => convert(json({ type: "nonsense" }), 1)).code).to.equal("definition");
  });

  it("takes zod and valibot schemas", () => {
    expect(convert(z.object({ n: z.coerce.number() }), { n: "${N}" }, { N: "2" })).to.deep.equal({ n: 2 });
    expect(convert(z.string().default("d"), undefined)).to.equal("d");
    for (const schema of [z.object({ n: z.array(z.number()) }), v.object({ n: v.array(v.number()) })]) {
      expect(issueOf(() => convert(schema, { n: [1, "x"] }))).to.include({ code: "invalid", path: "value.n[1]" });
      expect(issueOf(() => convert(schema, undefined)).code).to.equal("missing");
    }
    expect(
      issueOf(() =>
        convert(
          z.string().refine(async () => true),
          "a",
        ),
      ).code,
    ).to.equal("async");
  });

  it("runs a plain function while planning, and makes an issue of its throw", () => {
    expect(convert((text: string) => text.split("|"), "a|b")).to.deep.equal(["a", "b"]);
    const issues = make({ value: 1 })
      .at("value")
      .check(() => expect.fail("no good"));
    expect(issues[0]).to.include({ code: "invalid", message: "no good" });
  });
});

describe("config", () => {
  it("returns a new callable function and leaves the old one free", () => {
    const add = ({ n }: { n: number }) => n + 1;
    const [a, b] = [config({ n: int })(add), config({ n: int.default(5) })(add)];
    expect([a({ n: 1 }), make({ n: 2 }).instantiate(a), make().instantiate(b), a.name]).to.deep.equal([2, 3, 6, "add"]);
    expect(Object.getOwnPropertySymbols(add)).to.deep.equal([]);
  });

  it("decorates classes and static methods", () => {
    @config({ n: int })
    class Thing {
      static scale = 10;
      constructor(readonly args: { n: number }) {}

      @config({ n: int })
      static scaled({ n }: { n: number }) {
        return new Thing({ n: n * this.scale });
      }
    }
    expect(make({ n: 1 }).instantiate(Thing)).to.be.instanceOf(Thing);
    // oxlint-disable-next-line typescript/unbound-method -- a registered method keeps its class
    expect(make({ n: 1 }).instantiate(Thing.scaled).args.n).to.equal(10);
    expect(issueOf(() => config({ n: int })(Thing)).message).to.include("registered already");
    expect(issueOf(() => config({ sub: class Sub extends Thing {} })).message).to.include("missing config()?");
  });

  it("refuses a bad declaration at once", () => {
    const anonymous = config()(() => 1);
    const mistakes = [
      () => config({ a: 5 as any }),
      () => config({ a: undefined as any }),
      () => config({ a: list }),
      () => config((() => 1) as any),
      () => oneOf({}),
      () => oneOf([anonymous]),
      () => oneOf({ a: () => 1 }),
      () => oneOf({ a_b: anonymous, aB: anonymous }),
      () => bool.min(1),
      () => int.pattern(/x/),
    ];
    for (const mistake of mistakes) expect(issueOf(mistake).code).to.equal("definition");
  });

  it("lets a factory contain itself", () => {
    const tree: any = config({ name: str, children: list(recursive(() => tree)).default([]) })((args) => args);
    expect(convert(tree, { name: "a", children: [{ name: "b" }] }).children[0]).to.deep.equal({
      name: "b",
      children: [],
    });
    const endless: any = config({ left: recursive(() => endless), right: recursive(() => endless) })((args) => args);
    expect(summary(thrown(() => convert(endless, {})).issues)).to.deep.equal([
      "missing value.left",
      "missing value.right",
    ]);
  });
});
