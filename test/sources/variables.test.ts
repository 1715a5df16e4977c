import { expect } from "chai";
import { bool, config, dict, duration, int, list, object, oneOf, str, url } from "config-injector";
import { diff, snapshot } from "config-injector/inspect";
import { z } from "zod";
import { everything, file, injectorWith, issueOf, make, summary } from "../support.js";

describe("loadEnv with names", () => {
  it("overrides a path only if its variable is set", () => {
    const injector = make({ db: { password: "file", pool_size: 1, host: "h" } }, { PW: "env", POOL: "2" });

    injector.loadEnv({ "db.password": "PW", "db.poolSize": "POOL", "db.host": "HOST", "cache.url": "CACHE" });

    expect(injector.get("")).to.deep.equal({ db: { password: "env", pool_size: "2", host: "h" } });
  });

  it("sets a list item, and a key with dots", () => {
    const injector = make({ hosts: ["a", "b"] }, { H: "c" }).loadEnv({ "hosts[1]": "H", 'by["a.b"]': "H" });

    expect(injector.get("")).to.deep.equal({ hosts: ["a", "c"], by: { "a.b": "c" } });
  });

  it("refuses what is no name, without quoting it", () => {
    for (const given of [{ a: undefined }, { a: "$k9tail" }, { "": "A" }, ["A"], "", undefined]) {
      const issue = issueOf(() => make().loadEnv(given));

      expect(issue.code).to.equal("usage");
      expect(everything(issue)).not.to.include("k9tail");
    }
  });
});

describe("a variable with its underscores misplaced", () => {
  const data = { server: { port: 1, tls: { keyFile: "k" } }, poolSize: 1, log: { level: 1 }, logLevel: 1 };
  const meant = {
    APP_SERVER_PORT: "APP_SERVER__PORT",
    APP_SERVER__TLS_KEY_FILE: "APP_SERVER__TLS__KEY_FILE",
    APP_POOL__SIZE: "APP_POOL_SIZE",
  };
  for (const [name, right] of Object.entries(meant)) {
    it(`suggests ${right} for ${name}`, () => {
      const { injector, warnings } = injectorWith(data, { [name]: "2", APP_LOG_LEVEL: "2", APP_NEW_KEY: "2" });

      injector.loadEnv("APP");

      expect(warnings.map(({ hint }) => hint?.includes(right))).to.deep.equal([true]);
    });
  }

  it("is found by a check where only a builder has the path", () => {
    const { injector, warnings } = injectorWith({}, { APP_SERVER_PORT: "2" });
    const server = object({ port: int.default(1) });

    injector.loadEnv("APP").check({ server });

    expect(warnings[0]!.hint).to.include("APP_SERVER__PORT");
    expect(injector.check(object({ server }))[0].hint).to.include("APP_SERVER__PORT");
  });
});

describe("JSON in a variable", () => {
  const db = object({ host: str.default("none"), password: str, pool: dict(int).optional() });

  it("is merged with the layers below, at any depth", () => {
    const injector = make({ db: { host: "h", pool: { min: 1 } } }, { APP_DB: '{"password":"p","pool":{"max":2}}' });

    injector.loadEnv("APP");

    expect(injector.get("db", db)).to.deep.equal({ host: "h", password: "p", pool: { min: 1, max: 2 } });
    expect(injector.get("db.host")).to.equal("h");
  });

  it("is merged with what is set inside it", () => {
    const env = { APP_DB: '{"password":"p"}', APP_DB__HOST: "h" };

    const injector = make({}, env).loadEnv("APP").set("db.pool.min", 1);

    expect(injector.get("db", db)).to.deep.equal({ host: "h", password: "p", pool: { min: 1 } });
  });

  it("replaces another choice, or a reference", () => {
    const store = oneOf({ disk: config({ dir: str })(() => "disk"), s3: config({})(() => "s3") });
    const env = { APP_A: '{"type":"s3"}', APP_B: '{"password":"p"}' };

    const injector = make({ a: { type: "disk", dir: "d" }, b: { $ref: "a" } }, env).loadEnv("APP");

    expect([injector.get("a", store), injector.get("b", db).password]).to.deep.equal(["s3", "p"]);
  });

  it("stays text where it meets no object", () => {
    expect(make({ a: "x" }, { APP_A: '{"b": 1}' }).loadEnv("APP").a).to.equal('{"b": 1}');
  });

  it("is saved with a placeholder for each part that was merged, and compared by part", () => {
    const given = (APP_DB: string) => make({ db: { host: "h" } }, { APP_DB }).loadEnv("APP");

    const saved = snapshot(given('{"password":"p"}'), { expand: true });

    expect(JSON.parse(saved).db).to.deep.equal({ host: "h", password: "${DB_PASSWORD}" });
    expect(diff(given('{"a":1,"b":1}'), given('{"a":1,"b":2}')).map(({ path }) => path)).to.deep.equal(["db.b"]);
  });

  it("keeps its own keys out of issues, but not the file's", () => {
    const injector = make({ db: { hots: "h" } }, { APP_DB: '{"password":"p","k9tail":1}' }).loadEnv("APP");

    const issues = injector.db.check(db);

    expect(summary(issues)).to.deep.equal(["unknown-key db.hots", "unknown-key db"]);
    expect(everything(issues)).to.include("APP_DB").and.not.include("k9tail");
  });
});

describe("an empty variable", () => {
  const ways = {
    "a placeholder": (builder: any) => make({ w: "${W}" }, { W: "" }).get("w", builder),
    ".env()": (builder: any) => make({}, { W: "" }).get("w", builder.env("W")),
    "a prefix": (builder: any) => make({}, { APP_W: "" }).loadEnv("APP").get("w", builder),
    "a name": (builder: any) => make({}, { W: "" }).loadEnv({ w: "W" }).get("w", builder),
  };
  for (const [way, read] of Object.entries(ways)) {
    it(`is unset through ${way}, but not for text or a required value`, () => {
      expect([int.default(4), duration.default("1s")].map(read)).to.deep.equal([4, 1000]);
      expect([url.optional(), object({ a: int }).optional()].map(read)).to.deep.equal([undefined, undefined]);
      expect([str.default("x"), list(str).default(["x"])].map(read)).to.deep.equal(["", []]);
      expect(issueOf(() => read(int)).message).to.match(/variable (APP_)?W is empty/);
    });
  }

  it("is unset for a switch too, but not through a placeholder", () => {
    const [placeholder, ...others] = Object.values(ways);

    expect(others.map((read) => read(bool.default(true)))).to.deep.equal([true, true, true]);
    expect(issueOf(() => placeholder!(bool.default(true))).message).to.include("variable W is empty");
  });

  it("leaves the file's value, however often it is loaded", () => {
    const injector = make({ w: 8, db: { a: 1 } }, { APP_W: "", APP_DB: "" })
      .loadEnv("APP")
      .loadEnv("APP");

    expect(injector.instantiate(object({ w: int.default(4), db: dict(int) }))).to.deep.equal({ w: 8, db: { a: 1 } });
  });

  it("is not the same as empty text in a file", () => {
    expect(issueOf(() => make({ w: "" }).get("w", int.default(4))).code).to.equal("invalid");
  });
});

describe("Kubernetes' service links", () => {
  const linksOf = (service: string) => ({
    [`${service}_SERVICE_HOST`]: "10.0.0.1",
    [`${service}_SERVICE_PORT`]: "80",
    [`${service}_SERVICE_PORT_HTTP`]: "80",
    [`${service}_PORT`]: "tcp://10.0.0.1:80",
    [`${service}_PORT_80_TCP`]: "tcp://10.0.0.1:80",
    [`${service}_PORT_80_TCP_ADDR`]: "10.0.0.1",
    [`${service}_PORT_80_TCP_PORT`]: "80",
    [`${service}_PORT_80_TCP_PROTO`]: "tcp",
  });
  const read = (env: Record<string, string>) => make({}, env).loadEnv("SHOP").get("");

  it("are left out, for each service under the prefix", () => {
    expect(read({ ...linksOf("SHOP"), ...linksOf("SHOP_DB"), SHOP_NAME: "n" })).to.deep.equal({ name: "n" });
  });

  it("leave a port that the deployment set itself", () => {
    expect(read({ ...linksOf("SHOP"), SHOP_PORT: "8080" })).to.deep.equal({ port: "8080" });
  });

  const withFile = (text: string) => make({}, linksOf("SHOP")).loadEnvFile(file(".env", text)).loadEnv("SHOP");

  it("hide nothing that a .env file sets", () => {
    expect(withFile("SHOP_PORT=8080").get("")).to.deep.equal({ port: "8080" });
    expect(withFile("SHOP_SERVICE_HOST=h").get("")).to.deep.equal({ serviceHost: "h" });
    expect(withFile("SHOP_PORT=1\nSHOP_URL=${SHOP_SERVICE_HOST}:${SHOP_PORT}").get("url")).to.equal("10.0.0.1:1");
    expect(issueOf(() => withFile("\nSHOP_PORT=x").get("port", int)).source).to.include({ line: 2 });
  });

  it("are left out of a .env file too", () => {
    const lines = Object.entries(linksOf("SHOP")).map(([name, value]) => `${name}=${value}`);

    expect(withFile(lines.join("\n")).get("")).to.deep.equal({});
  });

  it("are not seen in a variable that has no family", () => {
    expect(read({ SHOP_SERVICE_HOST: "h", SHOP_SERVICE_PORT: "1" })).to.deep.equal({
      serviceHost: "h",
      servicePort: "1",
    });
    expect(read({ SHOP_PORT: "tcp://h:1" })).to.deep.equal({ port: "tcp://h:1" });
  });
});

describe("an issue about a variable's value", () => {
  const dotenv = file(".env", "# first\nAPP_V=x");
  const builders = {
    "a type": int,
    "a bound": str.min(2),
    "a list": list(int),
    "an object": config({ a: int })(() => 1),
    "a choice": oneOf({ a: config({})(() => 1) }),
    "a schema": z.number(),
    "a converter": () => JSON.parse("{"),
  };
  for (const [what, builder] of Object.entries(builders)) {
    it(`names the variable and its line, for ${what}`, () => {
      const direct = issueOf(() => make().loadEnvFile(dotenv).loadEnv("APP").get("v", builder));
      const placed = issueOf(() => make({ v: "${APP_V}" }).loadEnvFile(dotenv).get("v", builder));

      expect(direct.message).to.include("variable APP_V");
      expect(direct.source).to.include({ variable: "APP_V", file: dotenv, line: 2 });
      expect(placed.message).to.include(`variable APP_V (${dotenv}:2)`);
    });
  }

  it("names it inside a schema, for an unknown key, and for a key that its JSON lacks", () => {
    const env = { N: "x", APP_B__HOTS: "h", APP_C: "{}" };
    const shape = { a: z.object({ n: z.number() }), b: object({}), c: object({ n: int }) };

    const issues = make({ a: { n: "${N}" } }, env)
      .loadEnv("APP")
      .check(shape);

    expect(issues.map(({ message }: any) => /variable (\w+)/.exec(message)?.[1])).to.deep.equal([
      "N",
      "APP_B__HOTS",
      "APP_C",
    ]);
  });

  it("gives no line if the real environment won", () => {
    const injector = make({}, { APP_V: "y" }).loadEnvFile(dotenv);

    expect(issueOf(() => injector.get("v", int.env("APP_V"))).source).to.deep.equal({ variable: "APP_V" });
  });
});

describe("variables on Windows", () => {
  const platform = Object.getOwnPropertyDescriptor(process, "platform")!;
  before(() => Object.defineProperty(process, "platform", { value: "win32" }));
  after(() => Object.defineProperty(process, "platform", platform));

  it("match a prefix or a name in any case", () => {
    const injector = make({}, { App_Db__Pool_Size: "1", Other: "2" }).loadEnv("app").loadEnv({ b: "other" });

    expect(injector.get("")).to.deep.equal({ db: { poolSize: "1" }, b: "2" });
  });
});

describe("an injector that has loaded nothing", () => {
  it("has the variables as they were when it was made", () => {
    const env: Record<string, string> = { GONE: "1", CHANGED: "2" };
    const injector = make(undefined, env);
    const shape = object({ a: int.env("GONE"), b: int.env("CHANGED"), c: int.env("ADDED").default(3) });

    delete env["GONE"];
    Object.assign(env, { CHANGED: "0", ADDED: "0" });

    expect(injector.instantiate(shape)).to.deep.equal({ a: 1, b: 2, c: 3 });
  });
});
