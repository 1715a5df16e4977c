import { writeFileSync } from "node:fs";
import { expect } from "chai";
import { config, dict, int, object, path, secret, str } from "config-injector";
import { flatten, snapshot } from "config-injector/inspect";
import { run } from "config-injector/run";
import { file, injectorWith, issueOf, loaded, make, summary, thrown } from "../support.js";

const reused = `
train: &data
  fold: train
  index: "data/\${ref:.fold}.idx"
  name: "\${ref:.fold}"
test: { <<: *data, fold: test }
both: "\${ref:train.index} \${ref:test.index} \${ref:train.name} \${ref:test.name}"
`;

describe("a relative ${ref:}", () => {
  it("starts from the object that holds the text, and goes up a level for each further dot", () => {
    const injector = make({
      name: "top",
      a: { name: "a", n: 1, b: { x: "${ref:..name}/${ref:...name}", n: "${ref:..n}" } },
    });

    expect(injector.get("a.b")).to.deep.equal({ x: "a/top", n: 1 });
  });

  it("looks for a name in the object around a list, and for an index in the list", () => {
    const injector = make({ a: { n: 1, all: ["x", "${ref:.n}", "${ref:..n}", "${ref:.0}", { n: "${ref:..n}" }] } });

    expect(injector.get("a.all")).to.deep.equal(["x", 1, 1, "x", { n: 1 }]);
  });

  it("reads its own sibling at each use of a YAML block", () => {
    const injector = loaded("c.yaml", reused);

    expect(injector.get("test")).to.deep.equal({ fold: "test", index: "data/test.idx", name: "test" });
    expect(injector.get("both")).to.equal("data/train.idx data/test.idx train test");
  });

  it("is no loop if one use of a block leads to another", () => {
    const injector = loaded("c.yaml", 'a: &b { from: x, to: "${ref:.from}!" }\nc: { <<: *b, from: "${ref:a.to}" }');

    expect(injector.get("c.to")).to.equal("x!!");
  });

  it("works in a default, behind a $ref and in the path of a $ref", () => {
    const injector = make({
      a: { n: 1, m: "${ref:.n}", which: "a.n", picked: { $ref: "${ref:..which}" } },
      b: { $ref: "a" },
    });

    expect(injector.get("b")).to.include({ m: 1, picked: 1 });
    expect(make({ n: 2 }).instantiate(object({ n: int, file: str.default("${ref:.n}.idx") })).file).to.equal("2.idx");
  });

  it("reports a missing sibling, too many dots and a loop", () => {
    const codeOf = (text: string) => issueOf(() => make({ fold: 1, a: { x: text } }).get("a.x")).code;

    expect(["${ref:.fold}", "${ref:...fold}", "${ref:.}", "-${ref:.x}"].map(codeOf)).to.deep.equal([
      "bad-ref",
      "bad-ref",
      "bad-ref",
      "cycle",
    ]);
  });

  for (const format of ["json", "yaml"] as const) {
    it(`loads back the same from a ${format} snapshot`, () => {
      const injector = loaded(
        "c.yaml",
        `${reused}run: { rate: 1e-8, tag: "r\${ref:.rate}", dir: out, log: "log of \${ref:.dir}" }`,
      );
      const shape = { run: object({ rate: Number, tag: str, dir: path, log: str }) };

      expect(loaded(`s.${format}`, snapshot(injector, { format })).get("")).to.deep.equal(injector.get(""));
      expect(loaded(`s.${format}`, snapshot(injector, { format, shape })).get("run", shape.run)).to.deep.equal(
        injector.get("run", shape.run),
      );
    });
  }

  it("makes the target of a secret a secret, at each use of a block", () => {
    const text =
      'a: &b { word: hunter-one, password: "${ref:.word}" }\nc: { <<: *b, word: hunter-two }\nd: { word: plain }';
    const injector = loaded("c.yaml", text);
    const leak = config({})(() => {
      throw new Error("bad hunter-one or hunter-two");
    });
    const shape = { e: object({ word: str, pin: secret }) };

    expect(flatten(injector)).to.include({ "a.word": "[secret]", "c.word": "[secret]", "d.word": "plain" });
    expect(thrown(() => injector.at("leak").instantiate(leak)).message).to.not.include("hunter");
    expect(flatten(make({ e: { word: "w", pin: "${ref:.word}" } }), { shape })).to.include({ "e.word": "[secret]" });
  });

  it("is among a reload's changes only where its own sibling changed", async () => {
    const source = file("c.yaml", reused);
    const app = await run(
      make({}).loadFile(source),
      { train: dict(str), test: dict(str) },
      { signals: false, exit: false },
    );

    writeFileSync(source, reused.replace("fold: test", "fold: dev"));
    const { changes } = await app.reload();

    expect(changes.map((change: any) => change.path)).to.deep.equal(["test.fold", "test.index"]);
    expect(app.current.test["index"]).to.equal("data/dev.idx");
    await app.stop();
  });
});

describe("a reference in Hydra's form", () => {
  for (const written of ["train.fold", ".fold", "..train.sizes[0]"]) {
    it(`stays text as \${${written}}, with a warning that gives a form that works`, () => {
      const train = (index: string) => ({ train: { fold: 1, sizes: [1], index } });
      const { injector, warnings } = injectorWith(train(`data/\${${written}}`));

      expect(injector.get("train.index")).to.equal(`data/\${${written}}`);
      expect(summary(warnings)).to.deep.equal(["syntax train.index"]);
      expect(warnings[0]!.hint).to.equal(`Write \${ref:${written}}.`);
      expect(make(train(`data/\${ref:${written}}`)).get("train.index")).to.equal("data/1");
    });
  }

  it("gets a warning only where its path exists", () => {
    const { injector, warnings } = injectorWith({
      a: { x: "${.fold}", y: "${user.name}" },
      b: { x: "${.fold}", fold: 1 },
    });

    injector.instantiate(object({ a: dict(str), b: dict(str) }));

    expect(summary(warnings)).to.deep.equal(["syntax b.x"]);
  });
});
