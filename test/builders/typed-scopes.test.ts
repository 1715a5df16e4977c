import { expect } from "chai";
import { arg, config, given, lazy, list, object, ref, scoped } from "config-injector";
import { issueOf, make, summary } from "../support.js";

const userId = given<number>();
const tenant = given<string>();
const profile = config({ userId })(({ userId }) => `user ${userId}`);
const report = config({ userId, tenant })(({ userId, tenant }) => `user ${userId} of ${tenant}`);

const faultsOf = (shape: object, data = {}) => summary(make(data).check(shape));

describe("a scope that lists its given values", () => {
  it("passes them to run and open", async () => {
    const scope = make().instantiate(scoped(report, { userId, tenant }));

    expect(await scope.run({ userId: 41, tenant: "a" }, String)).to.equal("user 41 of a");
    expect((await scope.open({ userId: 42, tenant: "b" })).value).to.equal("user 42 of b");
  });

  it("reports a required given() that is not listed, before anything is built", () => {
    const built: string[] = [];
    const server = config({ first: config()(() => built.push("first")), reports: scoped(report, { userId }) })(
      () => ({}),
    );

    expect(issueOf(() => make({ server: {} }).server.instantiate(server))).to.include({
      code: "missing",
      path: "server.reports.tenant",
      message: 'the scope at server.reports does not list the given value "tenant"',
    });
    expect(built).to.deep.equal([]);
  });

  it("finds one at any depth, and for each scope that reaches a shared one", () => {
    const session = ref("session", profile);
    const shape = {
      a: scoped(object({ session }), {}),
      b: scoped(object({ session }), {}),
      c: scoped(list(profile), {}),
    };

    expect(faultsOf(shape, { c: [{}] })).to.deep.equal([
      "missing session.userId",
      "missing session.userId",
      "missing c[0].userId",
    ]);
  });

  it("needs no optional given() to be listed, and may list more than it uses", () => {
    expect(faultsOf({ a: scoped(object({ userId: userId.optional() }), { tenant }) })).to.deep.equal([]);
  });

  it("reports a required given() that is listed as optional", () => {
    const { message } = issueOf(() => make().instantiate(scoped(profile, { userId: userId.optional() })));

    expect(message).to.include('lists "userId" as optional');
  });

  it("leaves a lazy factory's own given() arguments to its caller, but not those below it", () => {
    expect(faultsOf({ a: scoped(lazy(profile), {}) })).to.deep.equal([]);
    expect(faultsOf({ a: scoped(lazy(object({ profile })), {}) })).to.deep.equal(["missing a.profile.userId"]);
    expect(faultsOf({ a: lazy(scoped(profile, {})) })).to.deep.equal(["missing a.userId"]);
  });

  it("refuses a list that holds anything but given() builders", () => {
    expect(issueOf(() => scoped(profile, { userId: arg(Number) })).message).to.include(
      '"userId", which is not a given()',
    );
    expect(issueOf(() => scoped(profile, [userId] as never)).message).to.include("in an object");
    expect(issueOf(() => scoped(profile, userId as never)).message).to.include("in an object");
  });

  it("has no list when scoped is the callback of map", async () => {
    const [scope] = [profile].map(scoped);

    expect(await make().instantiate(scope).run({ userId: 1 }, String)).to.equal("user 1");
  });

  describe("inside another scope", () => {
    const inner = scoped(report, { userId });

    it("inherits what the outer scope lists", async () => {
      const outer = make().instantiate(scoped(inner, { tenant }));

      expect(await outer.run({ tenant: "a" }, (each: any) => each.run({ userId: 1 }, String))).to.equal("user 1 of a");
    });

    it("inherits through lazy, and through a scoped holder", () => {
      const holder = ref(
        "holder",
        config({ inner }, { perScope: true })(() => ({})),
      );

      expect(faultsOf({ a: scoped(object({ holder, later: lazy(inner) }), { tenant }) })).to.deep.equal([]);
    });

    it("reports what neither scope lists", () => {
      expect(faultsOf({ a: scoped(inner, {}) })).to.deep.equal(["missing a.tenant"]);
    });

    it("trusts an outer scope that has no list", () => {
      expect(faultsOf({ a: scoped(inner) })).to.deep.equal([]);
    });

    it("inherits nothing if its holder is a singleton", () => {
      const holder = ref(
        "holder",
        config({ inner })(() => ({})),
      );

      expect(faultsOf({ a: scoped(object({ holder }), { tenant }) })).to.deep.equal(["missing holder.inner.tenant"]);
    });

    it("does not add to what the outer scope must list", () => {
      expect(faultsOf({ a: scoped(scoped(report), {}) })).to.deep.equal([]);
    });
  });
});
