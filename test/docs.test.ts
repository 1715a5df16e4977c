import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect } from "chai";
import { blocksOf, borrowedBy, exampleProject, filesOf } from "./examples.js";
import { node, output, root, run, tsx, write } from "./support.js";

const docs = readdirSync(join(root, "docs"), { recursive: true, encoding: "utf8" });
const pages = ["README.md", ...docs.filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`)];
const read = (name: string) => readFileSync(join(root, name), "utf8");
const folderOf = (page: string) => page.replace(/\W/g, "-");

/** The pages whose examples need compiler options of their own, and show them. */
const selfConfigured = pages.filter((page) => "tsconfig.json" in filesOf(page));

/** NestJS is installed only under toolchains/, whose tests compile and boot this guide's module. */
const nestGuide = "docs/guides/nestjs.md";

describe("the docs", () => {
  const home = exampleProject({
    "tsconfig.json": {
      compilerOptions: {
        strict: true,
        noEmit: true,
        module: "nodenext",
        target: "es2022",
        types: ["node"],
        skipLibCheck: true,
      },
      exclude: ["**/samples", folderOf(nestGuide), ...selfConfigured.map((page) => `${folderOf(page)}-*`)],
    },
  });
  const shell = `npx() { if [ "$1" = tsx ]; then "$NODE" "$ROOT/node_modules/tsx/dist/cli.mjs" "\${@:2}"; else "$NODE" "$ROOT/dist/cli.js" "\${@:2}"; fi; }`;
  const env = { NODE: process.execPath, ROOT: root, NO_COLOR: "1" };

  for (const page of pages) {
    it(`${page}: its examples print what it says, and its links lead somewhere`, () => {
      let [cwd, files, count] = ["", borrowedBy(page), 0];
      for (const { language, body, name, content } of blocksOf(page)) {
        if (name !== undefined) files[name] = content;
        else expect(["ts", "js"], "an example needs a file name").not.to.include(language);
        if (language !== "console") continue;
        mkdirSync((cwd = join(home, `${folderOf(page)}-${count++}`)));
        write(cwd, files);
        if (body.includes("samples/")) cpSync(join(root, "samples"), join(cwd, "samples"), { recursive: true });
        for (const [, command, printed] of body.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
          expect(
            run("bash", ["-c", `${shell}; { ${command}; } 2>&1`], { cwd, env }).stdout.trimEnd(),
            command,
          ).to.equal(printed!.trimEnd());
        }
      }
      // A guide that needs a server to run has a test of its own, and is only compiled here.
      if (count === 0 && page.startsWith("docs/guides/")) write(join(home, folderOf(page)), filesOf(page));
      for (const [, target] of read(page).matchAll(/\]\(([^)#]+)[^)]*\)/g)) {
        expect(existsSync(join(root, dirname(page), target!)), target).to.equal(true);
      }
    });
  }

  it("has examples and samples that compile", () => {
    const ownProjects = selfConfigured.map((page) => exampleProject(filesOf(page)));
    for (const directory of [home, ...ownProjects, "samples", "samples/service"]) {
      output(node(["node_modules/typescript/bin/tsc", "-p", directory]));
    }
  });

  it("shows the graph that the service sample has", () => {
    const args = ["graph", "-d", "samples/service/config", "-m", "samples/service/shape.ts", "-f", "mermaid"];
    expect(read("README.md")).to.include(output(node(["dist/cli.js", ...args])));
  });

  it("opens with the example that samples/quick-start runs", () => {
    const body = read("samples/quick-start/greeter.ts")
      .replace(/^import.*\n/, "")
      .replace("export ", "");
    expect(read("README.md")).to.include(body);
    expect(output(node([...tsx, "samples/quick-start/main.ts"]))).to.equal("HELLO, WORLD!!!\n");
  });

  it("lists every issue code", () => {
    const codes = /type IssueCode =([^;]*)/.exec(read("src/issues/issue.ts"))![1]!.match(/[a-z-]+/g);
    expect(read("docs/reference/issues.md").match(/(?<=^\| `)[a-z-]+/gm)).to.have.members(codes!);
  });

  it("describes the one way that imports point", () => {
    const order = [...read("docs/architecture.md").matchAll(/^\| `(\w+)\/` \|/gm)].map(([, name]) => name!);
    // builtins.ts reports an issue where a runtime lacks a module, so it stands just below issues/.
    const stages = order.flatMap((name) => (name === "issues" ? [name, "builtins.ts"] : name));
    const stageOf = (file: string) => stages.indexOf(file.split("/")[0]!);
    const folders = readdirSync(join(root, "src")).filter((name) => !name.includes("."));
    expect(order).to.have.members(folders);
    for (const name of readdirSync(join(root, "src"), { recursive: true, encoding: "utf8" }).filter((each) =>
      each.endsWith(".ts"),
    )) {
      if (name === "index.ts") continue;
      for (const [, target] of read(`src/${name}`).matchAll(/(?:from |require\()"(\.[^"]*\.js)"/g)) {
        const file = join(dirname(name), target!);
        expect(file, `${name} imports the entry point`).not.to.equal("index.js");
        expect(stageOf(file), `${name} imports ${target}`).to.be.at.most(stageOf(name));
      }
    }
  });
});
