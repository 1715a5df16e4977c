import { writeFileSync } from "node:fs";
import { expect } from "chai";
import { bool, config, ConfigError, given, int, lazy, list, oneOf, secret, str } from "config-injector";
import fc from "fast-check";
import { file, issueOf, loaded, make, summary, thrown } from "../support.js";

describe("planning and building", () => {
  let built: string[];
  beforeEach(() => (built = []));
  const noted = (name: string) => (args: object) => (built.push(name), { name, ...args });
  const postgres = config(
    { url: str, password: secret, pool: int.default(10) },
    { name: "postgres" },
  )(noted("postgres"));
  const memory = config({}, { name: "memory" })(noted("memory"));
  const store = oneOf({ postgres, memory });
  const things = config({ store, port: int, debug: bool.default(true) })(noted("things"));

  it("builds nested factories, dependencies first", () => {
    const data = {
      things: { port: "${PORT:-80}", debug: "${DEBUG}", store: { type: "postgres", url: "u", password: "${PW}" } },
    };
    const injector = loaded("c.json", data, { PW: "k9$tail", DEBUG: "false" });
    const expected = {
      name: "things",
      port: 80,
      debug: false,
      store: { name: "postgres", url: "u", password: "k9$tail", pool: 10 },
    };
    expect(injector["things"].instantiate(things)).to.deep.equal(expected);
    expect(built).to.deep.equal(["postgres", "things"]);
    expect(injector["things"].instantiate(things)).to.deep.equal(expected);
  });

  it("reports every fault with its position, before any factory runs", () => {
    const text = `{"things": {
  "port": "many", "debug": "\${DEBUG}",
  "prot": 1,
  "store": {"type": "postgres", "password": "\${DB_PASS}"}
}}`;
    const injector = loaded("c.json", text, { DEBUG: "" });
    const { issues, message } = thrown(() => injector["things"].instantiate(things));
    expect(issues.map(({ code, path, source }) => `${code} ${path} ${source?.line}:${source?.column}`)).to.have.members(
      [
        "invalid things.port 2:11",
        "invalid things.debug 2:28",
        "unknown-key things.prot 3:3",
        "missing things.store.url 4:12",
        "missing-env things.store.password 4:45",
      ],
    );
    expect(message)
      .to.match(/^5 problems/)
      .and.match(/c\.json:4:45 {2}things\.store\.password: variable DB_PASS is not set/);
    expect(injector["things"].check(things)).to.deep.equal(issues);
    expect(built).to.deep.equal([]);
  });

  it("lists the choices for a wrong or missing type", () => {
    const wrong = issueOf(() => make({ type: "postgress" }).instantiate(store));
    expect(wrong).to.include({ code: "unknown-type", path: "type", hint: 'Did you mean "postgres"?' });
    const missing = issueOf(() => make({ url: "u" }).instantiate(store));
    expect(missing).to.include({ code: "missing", path: "type" });
    for (const issue of [wrong, missing]) expect(issue.message).to.include('"postgres", "memory"');
    for (const type of [null, [], "constructor", "__proto__"]) {
      expect(issueOf(() => make({ type }).instantiate(store)).code).to.equal("unknown-type");
    }
  });

  it("takes a choice in every form", () => {
    const env = { NAME: "memory", JSON: '{"type": "memory"}' };
    for (const value of ["memory", " Memory", { TYPE: "MEMORY" }, "${NAME}", { type: "${NAME}" }, "${JSON}"]) {
      expect(make({ value }, env).get("value", oneOf([postgres, memory]))).to.deep.equal({ name: "memory" });
    }
    expect(make().get("value", store.default("memory")).name).to.equal("memory");
    const overlaid = make({ value: "postgres" }).load({ value: { url: "u", password: "p" } });
    expect(overlaid.get("value", store).name).to.equal("postgres");
  });

  it("skips a type that names the factory, and no other", () => {
    expect(make({ type: "memory" }).instantiate(memory).name).to.equal("memory");
    expect(issueOf(() => make({ type: "postgres" }).instantiate(memory)).code).to.equal("unknown-key");
  });

  it("lets a factory that needs nothing be left out", () => {
    expect(make().instantiate(config({ memory })((args) => args.memory))).to.deep.equal({ name: "memory" });
  });

  it("keeps a factory's error as the cause, with the node's path", () => {
    const boom = new Error("boom");
    const bad = config()(() => {
      throw boom;
    });
    const error = thrown(() =>
      make({ a: { items: [{}] } })["a"].instantiate(config({ items: list(bad) })((args) => args)),
    );
    expect(error.issues[0]).to.include({ code: "factory-failed", path: "a.items[0]" });
    expect(error.cause).to.equal(boom);
  });

  it("passes explicit arguments through, and needs nothing of the config that they replace", () => {
    const mine = { own: true };
    const injector = make({ port: "${UNSET}" });
    expect(injector.instantiate(things, { store: mine, port: "80" })).to.include({ store: mine, port: "80" });
    expect(summary(thrown(() => injector.instantiate(things, { store: mine, port: 1, prot: 1 })).issues)).to.deep.equal(
      ["unknown-key prot"],
    );
  });

  it("checks a lazy factory now, and builds it at each call", () => {
    const job = config({ size: int, tags: list(str).default([]), user: given<string>() })(noted("job"));
    const queue = config({ job: lazy(job) })((args) => args.job);
    expect(issueOf(() => make({ job: { size: "x" } }).instantiate(queue)).path).to.equal("job.size");
    const next = make({ job: { size: 1 } }).instantiate(queue);
    expect(built).to.deep.equal([]);
    next({ user: "a" }).tags.push("x");
    expect(next({ user: "b", size: 2 })).to.deep.equal({ name: "job", size: 2, tags: [], user: "b" });
    expect(issueOf(() => next())).to.include({ code: "missing", path: "job.user" });
  });

  it("lists a hundred issues in the message, and keeps all", () => {
    const error = thrown(() => make({ a: Array(150).fill("x") }).get("a", list(int)));
    expect(error.issues).to.have.length(150);
    expect(error.message).to.match(/and 50 more$/);
  });

  it("keeps terminal escapes out of a message", () => {
    const { message } = thrown(() => make({ "\u001b[2J\n": 1, port: "\u009b\u202e" }).instantiate(things));
    for (const character of ["\u001b", "\u009b", "\u202e"]) expect(message).not.to.include(character);
  });

  it("has an error class that can be extended", () => {
    class Mine extends ConfigError {}
    expect([new Mine([]) instanceof ConfigError, new ConfigError([]) instanceof Mine]).to.deep.equal([true, false]);
  });
});

describe("the quick route for plain JSON", () => {
  it("gives the same objects and the same issues as the long one", () => {
    const leaf = config({ n: int.min(0).default(1), text: str.optional(), constructor: bool.optional() })(
      (args) => args,
    );
    const shape = config({
      a: oneOf({ leaf }).optional(),
      b: list(leaf).default([]),
      n: int.optional(),
      token: int.optional(),
      text: secret.optional(),
    })((args) => args);
    const key = fc.constantFrom(
      "a",
      "b",
      "n",
      "N",
      "text",
      "type",
      "token",
      "constructor",
      "$ref",
      "$comment",
      "x:y",
      "1",
    );
    const atom = fc.constantFrom(
      "1",
      "-1",
      "1.50",
      "1e2",
      "-0",
      "0.0000001",
      "9007199254740993",
      "true",
      "null",
      '"leaf"',
      '"a"',
      '"${N}"',
      '"${U}"',
      '"a:\\u003a"',
    );
    const { record } = fc.letrec<{ value: string; record: string }>((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        atom,
        tie("record"),
        fc.array(tie("value"), { maxLength: 2 }).map((items) => `[${items.join()}]`),
      ),
      record: fc
        .array(fc.tuple(key, tie("value")), { maxLength: 3 })
        .map((pairs) => `{${pairs.map(([k, v]) => `"${k}": ${v}`).join(",\n")}}`),
    }));
    const name = file("c.json", "");
    function outcome(text: string) {
      writeFileSync(name, text);
      try {
        return make({}, { N: "2" }).loadFile(name).instantiate(shape);
      } catch (error) {
        return (error as ConfigError).issues.map((issue) => JSON.stringify(issue)).sort();
      }
    }
    // A comment sends a file the long way.
    fc.assert(
      fc.property(record, (text) => void expect(outcome(text)).to.deep.equal(outcome(`${text} // note`))),
      { numRuns: 3000 },
    );
  });
});
