// Files as release 0.1 read or wrote them, with the values that it gave. Add to these; never change one.
import { join } from "node:path";
import { expect } from "chai";
import { config, str } from "config-injector";
import { loadSweep } from "config-injector/sweep";
import { make, root } from "./support.js";

const stored = (name: string) => join(root, "test/fixtures/release-0.1", name);

function fresh(env = {}) {
  const resolvers = { vault: (key: string) => `value of ${key}` };
  // A plain read of an object whose type changed warns.
  const onWarning = ({ code, message }: { code: string; message: string }) =>
    expect(code, message).to.equal("dropped-keys");
  return make({}, { HOST: "db", EMPTY: "", ...env }, { resolvers, onWarning });
}

const fromYaml = {
  hosts: ["a", "b"],
  pool: { min: 1, max: 5 },
  replica: { min: 1, max: 2 },
  legacy: true,
  store: { type: "disk", dir: "data" },
  logger: { level: "info" },
  scalars: ["no", null, 31, 1000, "007", "2024-02-29"],
  note: "two\nlines\n",
  filled: {
    braces: "db",
    angles: "db:80",
    bare: "db",
    unsetOrEmpty: "fallback",
    unset: "",
    setAndFull: "",
    set: "other",
    needed: "db",
    nested: "db",
    file: "from a file",
    typed: 2,
    inText: "at most 2",
    resolved: "value of api",
    escaped: ["${HOST}", "$<HOST>", "$HOST"],
    literal: "pa$$word $2b$10$abc $(id)",
  },
};

const fromToml = {
  jobs: {
    nightly: {
      day: "2024-02-29",
      rows: 1000,
      id: 9007199254740993n,
      host: "db",
      path: "C:\\temp",
      retry: { times: 3, factor: 1.5 },
      steps: [{ name: "copy" }, { name: "check" }],
    },
  },
};

describe("files stored by release 0.1", () => {
  it("reads YAML, with every placeholder", () => {
    const injector = fresh().loadFile(stored("config.yaml"));

    expect(injector.get("")).to.deep.equal(fromYaml);
  });

  it("reads TOML, under its $section", () => {
    const injector = fresh().loadFile(stored("config.toml"));

    expect(injector.get("")).to.deep.equal(fromToml);
  });

  it("reads JSON with comments, and its directives", () => {
    const { legacy: _, ...kept } = fromYaml;

    const injector = fresh().loadFile(stored("config.jsonc"));

    expect(injector.get("")).to.deep.equal({
      ...kept,
      ...fromToml,
      hosts: ["a", "b", "c"],
      pool: { max: 20 },
      store: { type: "s3", bucket: "files" },
      api: { logger: { level: "info" }, url: "http://example.com/a//b", version: 1.1 },
    });
  });

  it("shares a $ref, and gives a number to str as it was written", () => {
    const logger = config({ level: str })((args) => args);
    const api = config({ logger, url: str, version: str })((args) => args);
    const injector = fresh().loadFile(stored("config.jsonc"));

    const built = injector.api.instantiate(api);

    expect(built.logger).to.equal(injector.logger.instantiate(logger));
    expect(built.version).to.equal("1.10");
  });

  it("reads INI", () => {
    const injector = fresh().loadFile(stored("config.ini"));

    expect(injector.get("")).to.deep.equal({
      name: "plain text",
      train: {
        model: {
          deep: true,
          seed: null,
          rate: 0.001,
          layers: [64, "relu"],
          shape: [1, 2],
          tags: [1, 2],
          extra: { d: 42 },
          address: "[::1]:80",
          quoted: "a # b\tc",
          long: "first\nsecond",
        },
      },
      "train.ts": { host: "db" },
    });
  });

  it("reads a module", () => {
    const injector = fresh().loadFile(stored("config.mjs"));

    expect(injector.get("")).to.deep.equal({ hosts: ["a", "db"], workers: 4 });
  });

  it("reads a .env file", () => {
    const injector = fresh().loadEnvFile(stored("config.env")).loadEnv("APP");

    expect(injector.get("")).to.deep.equal({
      db: { user: "app", url: "pg://app@db/main", poolSize: "5" },
      tls: "on",
      single: "k9$tail",
      escaped: "$HOST",
      lines: "a\nb",
      grown: "ab",
    });
  });

  for (const name of ["snapshot.json", "snapshot.yaml"]) {
    it(`loads ${name}`, () => {
      const injector = fresh({ DB_PASSWORD: "rotated", DB_URL: "rotated" }).loadFile(stored(name));

      expect(injector.get("")).to.deep.equal({
        db: { host: "db", port: "5432", password: "rotated", url: "pg://me:rotated@db" },
        logger: { level: "info" },
        api: { logger: { level: "info" }, level: "info", key: "value of api" },
        texts: ["${HOST}", "true", "007", "", "a: b", "two\nlines", "last"],
        values: [1.5, 9007199254740993n, true, null, [], {}],
        hosts: { "api.example.com": 1 },
      });
    });
  }

  for (const name of ["sweep.yaml", "sweep.jsonl"]) {
    it(`gives the points of ${name}`, () => {
      const sweep = loadSweep(stored(name));

      expect([...sweep]).to.deep.equal([
        { data: "${DATA}", version: "1.10", "model.width": 1, "model.layers": [8], rate: 0.1 },
        { data: "${DATA}", version: "1.10", "model.width": 1, "model.layers": [8], rate: null },
        { data: "${DATA}", version: "1.10", "model.width": 2, "model.layers": [8, 4], rate: 0.1 },
        { data: "${DATA}", version: "1.10", "model.width": 2, "model.layers": [8, 4], rate: null },
      ]);
    });
  }
});
