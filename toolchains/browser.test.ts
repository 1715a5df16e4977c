import { execFile } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect } from "chai";
import { filesOf } from "../test/examples.js";
import { type Files, folder, need, node, output } from "../test/support.js";
import { exercised, portable } from "./portable.js";
import { app, tool } from "./project.js";

const guide = filesOf("docs/guides/workers-and-browsers.md");

const index = `<!doctype html>
  <script>addEventListener("error", ({ message }) => document.body.append(message));</script>
  <script type="module" src="/main.ts"></script><body></body>`;

/** Builds the guide's page with these files in place of its own. */
function build(name: string, files: Files = {}) {
  const cwd = app(name, { ...guide, "index.html": index, "public/v2/greeting": "Welcome", ...files });
  const result = node([tool("vite/bin/vite.js"), "build"], { cwd });
  output(result);
  const dist = join(cwd, "dist");
  const scripts = readdirSync(join(dist, "assets")).map((file) => readFileSync(join(dist, "assets", file), "utf8"));
  return { dist, warnings: result.stderr, size: scripts.join("").length };
}

const FLAGS = [
  "--headless",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  // Chromium does not start as root with its sandbox.
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
  // Prints the page once it has no request or timer left to wait for.
  "--virtual-time-budget=10000",
  "--dump-dom",
];

/** Serves a folder, and gives the text of its page in Chromium. */
async function visit(dist: string) {
  const server = createServer(({ url }, response) => {
    const type = url!.endsWith(".js") ? "text/javascript" : "text/html";
    readFile(join(dist, url === "/" ? "index.html" : url!)).then(
      (content) => response.writeHead(200, { "content-type": type }).end(content),
      () => response.writeHead(404).end(),
    );
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
    const args = [...FLAGS, `--user-data-dir=${folder()}`, url];
    const { stdout } = await promisify(execFile)("chromium", args, { timeout: 110_000 });
    return /<body>([^]*)<\/body>/.exec(stdout)![1]!.trim();
  } finally {
    server.close();
  }
}

describe("a page that Vite built, in Chromium", () => {
  beforeEach(function () {
    need(this, "chromium");
  });

  it("runs the guide, which builds with no warning and leaves out half of what a build with no settings has", async () => {
    const [lean, whole] = [build("vite-lean"), build("vite-whole", { "vite.config.mjs": "export default {};" })];

    expect(lean.warnings).to.equal("");
    expect(lean.size).to.be.below(whole.size / 2);
    expect(await visit(lean.dist)).to.equal("Welcome");
    expect(await visit(whole.dist)).to.equal("Welcome");
  });

  describe("with no process, Buffer or setImmediate", () => {
    let seen: { globals: string[]; log: string[]; variable: string; warnings: string[]; issues: string[] };

    const main = `${portable}
      import { path } from "config-injector";
      const warnings = [];
      console.warn = (text) => warnings.push(text);
      const failing = config({}, { dispose() { throw new Error("stuck"); } })(() => ({}));
      const scopes = new Injector().instantiate(config({ scopes: scoped(failing) })(({ scopes }) => scopes));
      await scopes.run({}, () => Promise.reject(new Error("failed"))).catch(() => {});
      const issues = [
        (root) => root.loadFile("config.json"),
        (root) => root.loadFile("config.yaml", { optional: true }),
        (root) => root.loadFile(new URL("/config.json", location.href)),
        (root) => root.loadDir("config"),
        (root) => root.loadEnvFile(),
        (root) => root.load({ $extends: "base.json" }),
        (root) => root.load({ a: "\${file:a.txt}" }).get("a", str),
        (root) => root.load({ a: "a.txt" }).get("a", path),
      ].map((action) => {
        try {
          action(new Injector());
        } catch (error) {
          return error.issues?.map(({ code, hint }) => code + ": " + hint).join() ?? String(error);
        }
      });
      const variable = new Injector({ a: "\${PATH:-unset}" }).loadEnv("APP").get("a", str);
      const globals = ["process", "Buffer", "setImmediate"].filter((name) => name in globalThis);
      document.body.append(JSON.stringify({ globals, log: await exercise(), variable, warnings, issues }));`;

    beforeEach(async () => {
      if (seen !== undefined) return;
      const text = await visit(build("vite-core", { "main.ts": main }).dist);
      expect(text).to.match(/^\{/);
      seen = JSON.parse(text);
    });

    it("builds, opens scopes, disposes and reports issues", () => {
      expect(seen.globals).to.deep.equal([]);
      expect(seen.log).to.deep.equal(exercised);
    });

    it("has no variables", () => {
      expect(seen.variable).to.equal("unset");
    });

    it("writes warnings to the console", () => {
      expect(seen.warnings).to.have.length(1);
      expect(seen.warnings[0]).to.match(/^ConfigWarning: .*stuck/);
    });

    it("says to pass data wherever a file is needed", () => {
      const issue =
        "usage: Where there are no files, as in a browser, pass the configuration as data to new Injector or load.";
      expect(seen.issues).to.deep.equal(Array.from({ length: 8 }, () => issue));
    });
  });
});
