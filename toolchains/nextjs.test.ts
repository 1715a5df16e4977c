import { cpSync, existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { filesOf } from "../test/examples.js";
import { folder, node, output, start, until } from "../test/support.js";
import { freePort, selfContainedApp } from "./project.js";

/** Says when a pool is opened, and answers each query with the pool's own settings. */
const pg = `exports.Pool = class extends require("node:events") {
  constructor({ host, password }) {
    super();
    console.log("opened a pool");
    this.query = async () => ({ rows: [{ name: host }, { name: password }] });
  }
};`;

describe("the guide for Next.js, as standalone output", () => {
  let built: string;

  before(() => {
    const cwd = selfContainedApp(["next", "react", "react-dom"], {
      ...filesOf("docs/guides/nextjs.md"),
      "app/layout.jsx": "export default ({ children }) => <html><body>{children}</body></html>;",
      "config/local.yaml": "db: { host: laptop }",
      "node_modules/pg/package.json": { name: "pg", version: "8.0.0" },
      "node_modules/pg/index.js": pg,
    });
    const result = node(["node_modules/next/dist/bin/next", "build"], { cwd, env: { NEXT_TELEMETRY_DISABLED: "1" } });
    expect(output(result) + result.stderr).not.to.match(/warning|opened a pool/i);
    built = join(cwd, ".next/standalone");
  });

  function deploy() {
    const away = folder();
    cpSync(built, away, { recursive: true, verbatimSymlinks: true });
    return away;
  }

  async function serve(away: string, variables: Record<string, string>) {
    const port = await freePort();
    const env = { NEXT_TELEMETRY_DISABLED: "1", HOSTNAME: "127.0.0.1", PORT: String(port), ...variables };
    const server = start([join(away, "server.js")], { cwd: folder(), env });
    stop = () => (server.child.kill("SIGKILL"), server.ended);
    return { ...server, url: `http://127.0.0.1:${port}` };
  }

  let stop: (() => unknown) | undefined;
  afterEach(() => stop?.());

  it("has the config files, without the local ones", () => {
    expect(readdirSync(join(built, "config"))).to.have.members(["default.yaml", "production.yaml"]);
    expect(existsSync(join(built, "app")), "the whole project was traced").to.equal(false);
  });

  it("serves a page and a route from one pool, with the server's own variables", async () => {
    const { child, seen, url } = await serve(deploy(), { DB_PASSWORD: "from-the-server" });
    await until(() => (seen.stdout.includes("Ready") && seen.stdout.includes("opened")) || child.exitCode !== null);
    expect(child.exitCode, seen.stderr).to.equal(null);

    const [page, route] = await Promise.all([fetch(url), fetch(`${url}/products`)]);

    expect(await page.text(), seen.stderr).to.include("<p>db.internal, from-the-server</p>");
    expect(await route.json()).to.deep.equal([{ name: "db.internal" }, { name: "from-the-server" }]);
    await stop!();
    expect(seen.stdout.match(/opened a pool/g)).to.have.length(1);
  });

  it("exits at the start if a variable is missing", async () => {
    const { child, seen, ended } = await serve(deploy(), {});
    await until(() => child.exitCode !== null);

    expect(await ended).to.equal(1);
    expect(seen.stderr).to.include("config/default.yaml:3").and.include("DB_PASSWORD");
  });

  it("exits at the start if the folder was not copied", async () => {
    const away = deploy();
    rmSync(join(away, "config"), { recursive: true });
    const { child, seen, ended } = await serve(away, { DB_PASSWORD: "from-the-server" });
    await until(() => child.exitCode !== null);

    expect(await ended).to.equal(1);
    expect(seen.stderr).to.include("config  there is no such file or folder");
    expect(seen.stderr).to.include(join(away, "config"));
  });
});
