import { join } from "node:path";
import { expect } from "chai";
import { file, node, output, project, root } from "../test/support.js";

const bin = join(root, "dist/cli.js");

describe("diff --impact", () => {
  const service = (line: string) =>
    node([bin, ...`diff ${line} --impact -d samples/service/config -m samples/service/shape.ts`.split(" ")]);
  const cwd = project({
    "a.json": { store: { type: "${STORE}", size: 1, pin: "hunter2" } },
    "b.json": { store: { type: "${STORE}", size: 2, pin: "hunter3" } },
    "shape.js": `import { config, int, oneOf, secret } from "config-injector";
      const disk = config({ size: int, pin: secret }, { exclusive: true })(() => process.exit(9));
      export default { store: oneOf({ disk }) };`,
  });
  const cli = (line: string, env = {}) => node([bin, ...`diff ${line} --impact`.split(" ")], { cwd, env });

  it("compares two environments of the service sample, with none of its secrets", () => {
    const { changes, ...rest } = JSON.parse(output(service("production kubernetes --json")));
    expect(rest).to.deep.equal({ ok: true, rebuilt: ["store"], interrupted: [] });
    expect(changes.map(({ path }: any) => path)).to.include("store.user");
  });

  it("tells that the service sample's embedded database closes before it opens another folder", () => {
    const $extends = join(root, "samples/service/config/default.json");
    const files = ["old", "new"].map((directory) => file("a.json", { $extends, store: { directory } }));
    const text = output(node([bin, "diff", ...files, "--impact", "-m", "samples/service/shape.ts"]));
    expect(text).to.match(
      /^Changed:\n  store.directory: .*\nA reload would rebuild:\n  store\n.* interrupt .*\n  store\n$/,
    );
  });

  it("names what would be interrupted, and shows no secret", () => {
    const text = output(cli("a.json b.json -m shape.js", { STORE: "disk" }));
    expect(text)
      .to.match(/would interrupt .*:\n  store\n$/)
      .and.include("store.pin")
      .and.not.include("hunter");
  });

  it("says so when nothing changes", () => {
    expect(output(cli("a.json a.json -m shape.js"))).to.equal(
      "No differences.\nA reload would rebuild nothing.\nNothing would be interrupted.\n",
    );
  });

  it("still prints what changed where it cannot tell, and exits with 1", () => {
    const { status, stdout, stderr } = cli("a.json b.json -m shape.js");
    expect(status).to.equal(1);
    expect(stdout).to.include("store.size: 1 → 2").and.include("cannot be told").and.not.include("Nothing");
    expect(stderr).to.include("STORE");
    expect(stdout + stderr).not.to.include("hunter");

    const json = cli("a.json b.json -m shape.js --json");
    expect(json.status).to.equal(1);
    expect(JSON.parse(json.stdout)).to.have.keys("ok", "issues", "changes").and.include({ ok: false });
  });

  it("needs a module", () => {
    expect(cli("a.json b.json").status).to.equal(2);
  });
});
