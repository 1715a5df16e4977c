import { join } from "node:path";
import { expect } from "chai";
import { config, int, lazy, service } from "config-injector";
import { buildSync } from "esbuild";
import { Container } from "inversify";
import { folder, make, node, output, project, root, summary, tsx } from "../support.js";

const db = config({ n: int })((args) => args);

/** What a program prints, and then whether it has loaded inversify. */
function printedBy(body: string) {
  const cwd = project({
    "main.cjs": `const { config, Injector, int, service } = require("config-injector");
      const db = config({ n: int })((args) => args);
      (async () => {
        ${body}
        console.log(Object.keys(require.cache).some((name) => name.includes("inversify")));
      })();`,
  });
  return output(node(["main.cjs"], { cwd }));
}

describe("services before there is a container", () => {
  it("provides, binds and forks without inversify", () => {
    const printed = printedBy(`
      const parent = new Injector({ db: { n: 1 } }).provide("name", "a").bind("db", "db", db);
      const fork = parent.fork({ db: { n: 2 } });
      parent.provide("name", "b");
      console.log(parent.get("x", service("db")).n, fork.get("x", service("db")).n, fork.get("x", service("name")));
      console.log(fork.get("x", service("other").optional()));`);

    expect(printed).to.equal("1 2 b\nundefined\nfalse\n");
  });

  it("awaits a provided promise, and gives a fork what its parent binds later, without inversify", () => {
    const printed = printedBy(`
      const parent = new Injector({ db: { n: 1 } }).provide("later", Promise.resolve("a"));
      const fork = parent.fork();
      parent.bind("db", "db", db);
      const user = config({ later: service("later"), db: service("db") })((args) => args);
      const root = fork.delete("db");
      try { root.instantiate(user); } catch (error) { console.log(error.issues[0].code); }
      const built = await root.instantiateAsync(user);
      console.log(built.later, built.db === parent.get("x", service("db")), root.instantiate(user).later);`);

    expect(printed).to.equal("async\na true a\nfalse\n");
  });

  it("puts the latest bindings into the container when it is first read", () => {
    const parent = make({ db: { n: 1 } })
      .provide("name", "old")
      .provide("name", "new")
      .bind("db", "db", db);
    const built = parent.get("x", service("db"));
    const fork = parent.fork().provide("own", 1);

    const seen = [fork.container.get("name"), fork.container.get("own"), parent.container.get("db")];

    expect(seen).to.have.ordered.members(["new", 1, built]);
    expect(parent.container.isBound("own")).to.equal(false);
  });

  it("shows a fork what its parent's container is given afterwards", () => {
    const parent = make().provide("name", "old");
    const fork = parent.fork();
    const name = fork.get("x", lazy(service("name")));

    parent.container.rebind("name").toConstantValue("new");

    expect(name()).to.equal("new");
  });

  it("provides while inversify is being imported", () => {
    const cwd = project({
      "main.js": `import { Injector, service } from "config-injector";
        let loaded = false;
        import(${JSON.stringify(import.meta.resolve("inversify"))}).then(() => (loaded = true));
        const injector = new Injector();
        do {
          injector.provide("n", 1).fork().get("x", service("n"));
          await new Promise(setImmediate);
        } while (!loaded);
        console.log(injector.container.get("n"));`,
    });

    expect(output(node(["main.js"], { cwd }))).to.equal("1\n");
  });
});

describe("a fork's container", () => {
  it("comes from the copy of inversify that made its parent", async () => {
    const outfile = join(folder(), "inversify.mjs");
    const stdin = { contents: 'export * from "inversify";', resolveDir: root };
    buildSync({ stdin, bundle: true, format: "esm", outfile });
    const other = await import(outfile);
    const injector = make({}, {}, { container: new other.Container() }).provide("n", 1);

    const { container } = injector.fork().fork();

    expect(container).to.be.instanceOf(other.Container);
    expect(container.get("n")).to.equal(1);
  });

  it("works under tsx", () => {
    const cwd = project({
      "main.ts": `import { Injector } from "config-injector";
        import { Container } from ${JSON.stringify(import.meta.resolve("inversify"))};
        const fork = new Injector({}, { container: new Container() }).provide("n", 1).fork();
        console.log(fork.container instanceof Container, fork.container.get("n"));`,
    });

    expect(output(node([...tsx, "main.ts"], { cwd }))).to.equal("true 1\n");
  });

  for (const [defaultScope, count] of [
    ["Singleton", 1],
    ["Transient", 2],
  ] as const) {
    it(`keeps the default scope ${defaultScope}`, () => {
      const { container } = make({}, {}, { container: new Container({ defaultScope }) })
        .fork()
        .fork();

      container.bind("thing").toDynamicValue(() => ({}));

      expect(new Set([container.get("thing"), container.get("thing")]).size).to.equal(count);
    });
  }

  it("does not run the constructor of an application's subclass again", () => {
    class Wired extends Container {
      constructor() {
        super();
        this.bind("thing").toConstantValue({});
      }
    }
    const container = new Wired();

    const fork = make({}, {}, { container }).fork();

    expect(fork.container.get("thing")).to.equal(container.get("thing"));
  });
});

describe("an optional service", () => {
  const faults: Record<string, (container: Container) => unknown> = {
    "needs something unbound": (container) => container.bind("mail").toResolvedValue((smtp) => smtp, ["smtp"]),
    "is bound twice": (container) => [1, 2].map((value) => container.bind("mail").toConstantValue(value)),
    "needs itself": (container) => container.bind("mail").toResolvedValue((mail) => mail, ["mail"]),
  };

  for (const [fault, bind] of Object.entries(faults)) {
    it(`is an issue if it ${fault}`, () => {
      const injector = make();
      bind(injector.container);

      const issues = injector.check({ mail: service("mail").optional() });

      expect(summary(issues)).to.deep.equal(["missing-service mail"]);
    });
  }
});
