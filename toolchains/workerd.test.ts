import { join } from "node:path";
import { expect } from "chai";
import { buildSync } from "esbuild";
import { Miniflare } from "miniflare";
import { filesOf } from "../test/examples.js";
import { exercised, portable } from "./portable.js";
import { app } from "./project.js";

const guide = filesOf("docs/guides/workers-and-browsers.md");
const settings = JSON.parse(guide["wrangler.jsonc"]!);

describe("a Worker, in workerd", () => {
  let worker: Miniflare;
  afterEach(() => worker.dispose());

  /** Starts this code with the guide's settings. */
  function serve(code: string) {
    const { outputFiles } = buildSync({
      entryPoints: [join(app("worker", { [settings.main]: code }), settings.main)],
      bundle: true,
      format: "esm",
      platform: "node",
      conditions: ["workerd", "worker", "browser"],
      write: false,
    });
    worker = new Miniflare({
      // Otherwise miniflare fetches the `cf` object of its requests from Cloudflare.
      cf: false,
      host: "127.0.0.1",
      modules: [{ type: "ESModule", path: "worker.mjs", contents: outputFiles[0]!.text }],
      compatibilityDate: settings.compatibility_date,
      compatibilityFlags: settings.compatibility_flags,
      bindings: settings.vars,
      kvNamespaces: settings.kv_namespaces.map(({ binding }: { binding: string }) => binding),
    });
  }

  const get = async (path: string) => (await fetch(new URL(path, await worker.ready))).text();

  it("runs the guide, with a variable and a namespace from its bindings, for several requests at once", async () => {
    serve(guide[settings.main]!);
    await (await worker.getKVNamespace("NAMES")).put("7", "friend");

    const answers = await Promise.all(["/7", "/8", "/"].map(get));

    expect(answers).to.deep.equal(["Welcome, friend!", "Welcome, stranger!", "Welcome, stranger!"]);
  });

  it("builds, opens scopes, disposes and reports issues", async () => {
    serve(`${portable}\nexport default { fetch: async () => Response.json(await exercise()) };`);

    expect(JSON.parse(await get("/"))).to.deep.equal(exercised);
  });

  it("reports json(schema) and a file as issues", async () => {
    serve(`import { Injector, json } from "config-injector";
      const codeOf = (action) => { try { action(new Injector({ n: 1 })); } catch (error) { return error.issues[0].code; } };
      const actions = [(root) => root.get("n", json({ type: "number" })), (root) => root.loadFile("config.json")];
      export default { fetch: () => new Response(actions.map(codeOf).join()) };`);

    expect(await get("/")).to.equal("definition,file");
  });
});
