import { expect } from "chai";
import { computed, config, date, given, int, json, lazy, list, object, service, str } from "config-injector";
import { z } from "zod";
import { issueOf, make, node, output, project } from "../support.js";

describe("a plan that is built many times", () => {
  it("is not checked again by a lazy call", () => {
    let checks = 0;
    const job = config({ size: int.refine(() => ++checks), user: given<string>().optional() })((args) => args);
    const next = make({ size: 1 }).instantiate(lazy(job));

    const jobs = [next(), next({ user: "a" }), next({ user: "b", size: 2 })];

    expect(jobs).to.deep.equal([{ size: 1 }, { size: 1, user: "a" }, { size: 2, user: "b" }]);
    expect(checks).to.equal(1);
  });

  it("gives each build its own data", () => {
    const shape = object({
      tags: list(str),
      day: date,
      extra: json(),
      parsed: z.object({ n: z.number() }),
      seen: (items: string[]) => new Set(items),
    });
    const data = { tags: ["a"], day: "2024-05-06", extra: { a: [1] }, parsed: { n: 1 }, seen: ["x"] };
    const next = make(data).instantiate(lazy(shape));

    const first = next();
    first.tags.push("b");
    first.day.setTime(0);
    first.extra.a.push(2);
    first.parsed.n = 2;
    first.seen.clear();

    expect(next()).to.deep.equal({ ...data, day: new Date("2024-05-06"), seen: new Set(["x"]) });
  });

  it("checks an object again if the caller replaces a part of it", () => {
    const range = object({ low: int, high: int }).refine(({ low, high }) => low < high, "is empty");
    const next = make({ low: 1, high: 2 }).instantiate(lazy(range));

    expect(next({ high: 5 })).to.deep.equal({ low: 1, high: 5 });
    expect(issueOf(() => next({ high: 0 })).message).to.equal("is empty");
  });

  it("follows a value that is computed anew, and a service that is bound later", () => {
    let count = 0;
    const injector = make({ n: computed(() => ++count) });
    const counted = injector.get("n", lazy(int));
    const mailer = injector.get("x", lazy(service("mailer").optional()));

    count = 10;
    expect([counted(), counted(), mailer()]).to.deep.equal([11, 12, undefined]);
    injector.provide("mailer", "smtp");
    expect(mailer()).to.equal("smtp");
  });
});

describe("where code generation is forbidden", () => {
  const runForbidden = (program: string) => {
    const cwd = project({
      "default.yaml": "app: { port: '${PORT:-80}', name: a, tags: [x], store: { type: disk } }",
      "local.json": '// A note.\n{ "app": { "name": "shop" } }',
      "main.js": `import { config, Injector, int, json, list, literal, oneOf, str } from "config-injector";
        import { configurable } from "config-injector/params";
        const injector = new Injector().loadDir(".");
        ${program}`,
    });
    return output(node(["--disallow-code-generation-from-strings", "main.js"], { cwd }));
  };

  it("the main job and a configurable run", () => {
    const printed = runForbidden(`
      const disk = config({ mode: literal("r", "w").default("r") })(({ mode }) => mode);
      const app = config({ port: int.max(90), name: str.pattern(/^s/), tags: list(str).min(1), store: oneOf({ disk }) });
      console.log(JSON.stringify(injector["app"].instantiate(app((args) => args))));
      console.log(configurable("f", { n: int.default(3) })(({ n }) => n)());`);

    expect(printed).to.equal('{"port":80,"name":"shop","tags":["x"],"store":"r"}\n3\n');
  });

  it("json(schema) says why it cannot", () => {
    const printed = runForbidden(`console.log(injector.at("app").check(json({ type: "object" }))[0].message);`);

    expect(printed).to.equal("json(schema) has ajv generate code, which this runtime forbids\n");
  });
});
