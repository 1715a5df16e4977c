import { expect } from "chai";
import { build, config, given, int, ref, str } from "config-injector";
import { make, rejected, summary } from "../support.js";

const db = ref(
  "db",
  config({ host: str })(async ({ host }) => ({ host })),
);

describe("build()", () => {
  it("gives a factory its refs, defaults and variables", async () => {
    const useCase = config({ db, limit: int.default(5), region: str.env("REGION") })((args) => args);
    const injector = make({ db: { host: "h" } }, { REGION: "eu" });

    const built = await build(injector, useCase);

    expect(built).to.deep.equal({ db: { host: "h" }, limit: 5, region: "eu" });
    expect(built.db).to.equal(await build(injector, db));
    expect(await build(injector, useCase)).not.to.equal(built);
  });

  it("reads no section, whatever the sections are called", async () => {
    const useCase = config({ limit: int.default(5) }, { name: "useCase" })(({ limit }) => limit);
    const injector = make({ limit: 1, useCase: { limit: 2 }, "@useCase": { limit: 3 } }).override("limit", 4);

    expect(await build(injector, useCase)).to.equal(5);
  });

  it("takes overrides and explicit arguments", async () => {
    const useCase = config({ db, user: given<string>() })(({ db, user }) => `${user} at ${db.host}`);

    expect(await build(make().override(db, { host: "fake" }), useCase, { user: "a" })).to.equal("a at fake");
  });

  it("starts what it builds, and leaves closing to the injector", async () => {
    const events: string[] = [];
    const worker = config({}, { start: () => events.push("start"), dispose: () => events.push("close") })(() => ({}));
    const injector = make();

    await build(injector, worker);
    expect(events).to.deep.equal(["start"]);
    await injector.dispose();
    expect(events).to.deep.equal(["start", "close"]);
  });

  it("rejects with every fault, under the factory's name", async () => {
    const { issues } = await rejected(
      build(
        make(),
        config({ db, limit: int }, { name: "signUp" })(() => ({})),
      ),
    );

    expect(summary(issues)).to.deep.equal(["missing db.host", "missing @signUp.limit"]);
  });

  it("rejects if it is given no injector", async () => {
    expect((await rejected(build({} as never, db))).message).to.include("expected an Injector");
  });
});
