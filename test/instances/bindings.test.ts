import { expect } from "chai";
import { config, object, service } from "config-injector";
import { Container } from "inversify";
import { injectorWith } from "../support.js";

describe("provide and bind, beside an application's own bindings", () => {
  const replacements = {
    provide: (injector: any) => injector.provide("db", "new"),
    bind: (injector: any) =>
      injector.bind(
        "db",
        "db",
        config()(() => "new"),
      ),
  };
  const application = () => {
    const container = new Container();
    container.bind("db").toConstantValue("primary").whenDefault();
    container
      .bind("db")
      .toDynamicValue(() => ({}))
      .inSingletonScope()
      .whenNamed("replica");
    container.bind("db").toConstantValue("archive").whenTagged("cold", true);
    const seen = (each: Container) => [
      each.get("db"),
      each.get("db", { name: "replica" }),
      each.get("db", { tag: { key: "cold", value: true } }),
    ];
    return { container, seen, replica: seen(container)[1], ...injectorWith({}, {}, { container }) };
  };

  for (const [name, replace] of Object.entries(replacements)) {
    it(`${name} replaces only the unnamed binding, however often`, () => {
      const { container, injector, seen, replica } = application();

      replace(injector.provide("db", "first"));

      expect(seen(container)).to.have.ordered.members(["new", replica, "archive"]);
      expect(injector.instantiate(object({ db: service("db") })).db).to.equal("new");
    });

    it(`${name} does so in a fork too, and leaves the parent alone`, () => {
      const { container, injector, seen, replica } = application();
      const fork = injector.fork();
      seen(fork.container);

      replace(fork);

      expect(seen(fork.container)).to.have.ordered.members(["new", replica, "archive"]);
      expect(seen(fork.fork().container)).to.have.ordered.members(["new", replica, "archive"]);
      expect(seen(container)).to.have.ordered.members(["primary", replica, "archive"]);
    });

    it(`${name} answers a name that nothing else is bound to`, () => {
      expect(replace(application().injector).container.get("db", { name: "other" })).to.equal("new");
    });
  }

  it("gives one object for a provided value with an activation handler", () => {
    const { injector } = injectorWith();
    injector.provide("db", {}).container.onActivation("db", (_: unknown, real: object) => ({ real }));

    expect(injector.get("db", service("db")))
      .to.equal(injector.container.get("db"))
      .and.have.property("real");
  });

  it("points to decorate for a bound node with an activation handler", () => {
    const { injector, warnings } = injectorWith();
    replacements.bind(injector).container.onActivation("db", (_: unknown, real: string) => `${real}!`);

    expect(injector.get("db", service("db"))).to.equal("new");
    expect(warnings[0]!.hint).to.include("decorate()");
  });
});
