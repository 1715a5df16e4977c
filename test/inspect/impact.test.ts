import { expect } from "chai";
import { config, int, json, lazy, list, oneOf, ref, scoped, secret, str } from "config-injector";
import { impact } from "config-injector/inspect";
import { everything, issueOf, make } from "../support.js";

describe("impact", () => {
  const unbuilt = (args: any, options = {}) => config(args, options)(() => expect.fail("nothing is to be built"));
  const logger = ref("logger", unbuilt({ level: str.default("info") }));
  const db = ref("db", unbuilt({ url: str.optional(), password: secret.env("PW"), extra: json().optional(), logger }));
  const cache = ref(
    "cache",
    oneOf({ memory: unbuilt({ size: int.default(1) }), redis: unbuilt({ logger }) }).default("memory"),
  );
  const server = unbuilt(
    { port: int.default(80), hosts: list(str).optional(), api: scoped(unbuilt({ db, cache })) },
    { exclusive: true },
  );
  const shape = {
    probe: unbuilt({ server: ref("server", server) }),
    jobs: unbuilt({ later: lazy(ref("mail", unbuilt({ n: int.default(0) }))) }),
  };
  const resolvers = { vault: () => expect.fail("no resolver is to be called") };
  const between = (before: object, after: object, env = {}) =>
    impact(make(before, env, { resolvers }), make(after, env, { resolvers }), shape);

  it("tells a change behind a scope from one that closes a port", () => {
    expect(between({}, {})).to.deep.equal({ rebuilt: [], interrupted: [] });
    expect(between({}, { logger: { level: "warn" } })).to.deep.equal({ rebuilt: ["logger", "db"], interrupted: [] });
    expect(between({}, { server: { port: 81 }, db: { url: "u" } })).to.deep.equal({
      rebuilt: ["db", "server", "probe"],
      interrupted: ["server", "probe"],
    });
  });

  it("lists the holder of a lazy function, and not what that has yet to build", () => {
    expect(between({}, { mail: { n: 1 } }).rebuilt).to.deep.equal(["jobs"]);
  });

  const edits: [string, (text: string) => object, string[]][] = [
    ["a variable", (name) => ({ db: { password: `\${${name}}` } }), ["db"]],
    ["a variable's default", (text) => ({ server: { port: `\${PORT:-${text}}` } }), ["server", "probe"]],
    ["a file", (name) => ({ db: { password: `\${file:${name}}` } }), ["db"]],
    ["a reference beside a secret", (host) => ({ host, db: { url: "pg://${vault:pw}@${ref:host}" } }), ["db"]],
    ["a list in a variable", (name) => ({ server: { hosts: `\${${name}}` } }), ["server", "probe"]],
    ["data beside a variable", (text) => ({ db: { extra: { text, token: "${TOKEN}" } } }), ["db"]],
    ["all of a factory's arguments", (name) => ({ db: `\${vault:${name}}` }), ["db"]],
  ];
  for (const [what, data, rebuilt] of edits) {
    it(`compares ${what} as it is written`, () => {
      expect(between(data("A"), data("A")).rebuilt).to.deep.equal([]);
      expect(between(data("A"), data("B")).rebuilt).to.deep.equal(rebuilt);
    });
  }

  it("follows a dependency of a factory whose arguments are all in a secret", () => {
    const data = { db: "${vault:db}" };

    expect(between(data, { ...data, logger: { level: "warn" } }).rebuilt).to.deep.equal(["logger", "db"]);
  });

  describe("with a type from a variable", () => {
    const chosen = { cache: { type: "${CACHE}" } };

    it("reads the variable if it is set", () => {
      const warn = { ...chosen, logger: { level: "warn" } };

      expect(between(chosen, warn, { CACHE: "redis" }).rebuilt).to.include("cache");
      expect(between(chosen, warn, { CACHE: "memory" }).rebuilt).not.to.include("cache");
    });

    it("answers without it if nothing that the choice could use has changed", () => {
      expect(between(chosen, { ...chosen, db: { url: "u" } }).rebuilt).to.deep.equal(["db"]);
    });

    for (const after of [{ ...chosen, logger: { level: "warn" } }, { cache: { type: "${CACHE}", size: 2 } }, {}]) {
      it(`says that it cannot tell otherwise: ${JSON.stringify(after)}`, () => {
        expect(issueOf(() => between(chosen, after))).to.include({
          path: "cache.type",
          message: "the impact cannot be told: variable CACHE is not set",
        });
      });
    }
  });

  it("reports a configuration that no reload would accept, with no secret", () => {
    const issue = issueOf(() => between({}, { db: { password: "hunter2" }, server: { port: "x" } }));

    expect(issue.path).to.equal("server.port");
    expect(everything(issue)).not.to.include("hunter2");
  });
});
