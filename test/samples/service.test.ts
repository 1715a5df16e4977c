import { expect } from "chai";
import { node, output, start, tsx, until } from "../support.js";

const main = [...tsx, "samples/service/main.ts"];
const base = { TSX_TSCONFIG_PATH: "samples/service/tsconfig.json", PORT: "0" };

function expectRoundTrip(text: string) {
  expect(text).to.match(
    /POST \/notes → 201[^]*GET \/notes\/\d+ → 200 .*"hello"[^]*GET \/statistics → 200 {"notes":[1-9]/,
  );
  expect(text).to.match(/closed the server\nclosed the store\n$/);
}

describe("the service sample", () => {
  it("writes and reads a record with no set-up, and shuts down in order", () => {
    expectRoundTrip(output(node(main, { env: base })));
  });

  it("serves until SIGTERM", async () => {
    const { child, seen, ended } = start([...main, "--serve"], { env: base });
    try {
      await until(() => seen.stdout.includes("listening"));
      const address = /http:\S+/.exec(seen.stdout)![0];
      expect([(await fetch(`${address}/health`)).status, (await fetch(`${address}/statistics`)).status]).to.deep.equal([
        200, 401,
      ]);
    } finally {
      child.kill("SIGTERM");
    }
    expect(await ended).to.equal(0);
    expect(seen.stdout).to.match(/closed the server\nclosed the store\n$/);
  });

  it("names the variables that production lacks", () => {
    const { status, stderr } = node(main, { env: { ...base, APP_ENV: "production" } });
    expect(status).to.equal(1);
    expect(stderr).to.include("API_TOKEN is not set").and.include("DB_PASSWORD is not set");
  });

  it("runs its production config against a PostgreSQL server", function () {
    const { TEST_POSTGRES_PORT: DB_PORT, TEST_POSTGRES_PASSWORD: DB_PASSWORD } = process.env;
    if (DB_PORT === undefined) {
      console.log("\n  skipped the PostgreSQL test: no server is named by TEST_POSTGRES_PORT");
      this.skip();
    }
    const env = {
      ...base,
      APP_ENV: "production",
      API_TOKEN: "a-test-token",
      DB_NAME: "postgres",
      DB_PORT,
      DB_PASSWORD,
    };
    expectRoundTrip(output(node(main, { env })));
    const { status, stderr } = node(main, { env: { ...env, DB_PASSWORD: "wrong-one" } });
    expect(status).to.equal(1);
    expect(stderr).to.include('store: the factory "postgres" failed').and.not.include("wrong-one");
  });
});
