import { expect } from "chai";
import { snapshot } from "config-injector/inspect";
import { file, issueOf, loaded, make, node, output, project } from "../support.js";

const FULL = 16 * 2 ** 20 - 100;

/** Numbered pieces, up to a size. */
function fill(size: number, piece: (n: number) => string) {
  const pieces: string[] = [];
  for (let length = 0; length < size; length += pieces.at(-1)!.length) pieces.push(piece(pieces.length));
  return pieces.join("");
}

const repeat = (size: number, piece: string) => piece.repeat(size / piece.length);

/** What becomes of a file in a 256 MB heap: "loaded", or the code of its first issue. */
function inSmallHeap(format: string, text: string) {
  const cwd = project({
    [`c.${format}`]: text,
    "main.js": `import { Injector } from "config-injector";
      try { new Injector().loadFile("c.${format}").has("a"); console.log("loaded"); }
      catch ({ issues }) { console.log(issues[0].code); }`,
  });
  return output(node(["--max-old-space-size=256", "main.js"], { cwd })).trim();
}

describe("a large file in a small heap", () => {
  const starts = { yaml: "a: ", toml: "a = ", ini: "a = " };

  for (const [format, start] of Object.entries(starts)) {
    it(`loads 1 MB of numbers in ${format}`, () => {
      expect(inSmallHeap(format, `${start}[${repeat(2 ** 20, "0,")}]`)).to.equal("loaded");
    });

    it(`refuses 900,000 empty objects in ${format}, though limits.values allows them`, () => {
      expect(inSmallHeap(format, `${start}[${"{},".repeat(900_000)}]`)).to.equal("limit");
    });

    it(`loads one text of 16 MiB in ${format}`, () => {
      expect(inSmallHeap(format, `${start}"${repeat(FULL, "x")}"`)).to.equal("loaded");
    });

    it(`refuses 16 MiB of escapes in ${format}`, () => {
      expect(inSmallHeap(format, `${start}"${repeat(FULL, "x\\n")}"`)).to.equal("limit");
    });
  }

  const runaways = [
    ["yaml", "keys", () => fill(FULL, (n) => `key${n}: 1\n`)],
    ["yaml", "items", () => `a:\n${repeat(FULL, "- a: 1\n")}`],
    ["yaml", "lines of text", () => `a: |\n${repeat(FULL, " x\n")}`],
    ["toml", "keys", () => fill(FULL, (n) => `key${n} = 1\n`)],
    ["toml", "tables", () => fill(FULL, (n) => `[t${n}]\na = 1\n`)],
    ["toml", "tables in a list", () => repeat(FULL, "[[a]]\n")],
    ["ini", "keys", () => fill(FULL, (n) => `key${n} = 1\n`)],
    ["ini", "sections", () => fill(FULL, (n) => `[t${n}]\na = 1\n`)],
  ] as const;

  for (const [format, what, text] of runaways) {
    it(`refuses 16 MiB of ${what} in ${format}`, () => {
      expect(inSmallHeap(format, text())).to.equal("limit");
    });
  }

  it("stops early at a key that is repeated without end", () => {
    expect(inSmallHeap("ini", repeat(FULL, "a = 1\n"))).to.equal("duplicate-key");
  });
});

describe("text in YAML", () => {
  it("is refused when a long one is aliased 10,000 times", () => {
    const issue = issueOf(() => loaded("c.yaml", `a: &a ${"x".repeat(100_000)}\nb: [${"*a,".repeat(10_000)}]`));
    expect(issue.code).to.equal("limit");
    expect(issue.hint).to.include("limits.totalText");
  });

  it("counts against totalText only where aliases add it, keys and inner aliases included", () => {
    // `*a` adds "key" and "text", and `*b` adds them again.
    const name = file("c.yaml", "a: &a {key: text}\nb: &b [*a]\nc: *b");
    const load = (totalText: number) => make({}, {}, { limits: { totalText } }).loadFile(name);
    expect(load(14).get("c")).to.deep.equal([{ key: "text" }]);
    expect(issueOf(() => load(13)).source).to.include({ line: 3, column: 4 });
  });

  it("is not taken for values, however many commas it holds", () => {
    const text = "[0, - 1]\n".repeat(20);
    const name = file("c.yaml", `a: ${JSON.stringify(text)}\nb: |\n${text.replace(/^\[/gm, "  [")}`);
    expect(
      make({}, {}, { limits: { values: 5 } })
        .loadFile(name)
        .get(""),
    ).to.deep.equal({ a: text, b: text });
  });

  it("is written to a snapshot at any length", () => {
    const text = "x".repeat(5_000_000);
    expect(snapshot(make({ a: text }), { format: "yaml" }) === `a: ${text}\n`).to.equal(true);
  });
});
