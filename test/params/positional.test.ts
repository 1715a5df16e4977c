import { expect } from "chai";
import { given, int, list, str } from "config-injector";
import { activate, auditParams, configurable, configure, withParams } from "config-injector/params";
import { file, issueOf, make, summary, thrown } from "../support.js";

describe("a configurable with positional parameters", () => {
  const salute = configurable("salute", [{ whom: str }, { words: str }])((whom, words) => `${words}, ${whom}`);
  beforeEach(() => activate(make({ salute: { whom: "all", words: "Hello" } })));

  it("fills what the caller leaves out", () => {
    expect(salute("Bob")).to.equal("Hello, Bob");
    expect(salute()).to.equal("Hello, all");
    expect(salute(undefined, "Bye")).to.equal("Bye, all");
    expect(withParams("salute.words=Hi", () => salute("Bob"))).to.equal("Hi, Bob");
  });

  it("passes an argument on as it is, and audits it", () => {
    expect(salute("", null as any)).to.equal("null, ");
    expect(auditParams().overridden).to.deep.equal(["salute.whom", "salute.words"]);
  });

  it("reports all that is missing, and nothing that was passed", () => {
    activate(make({ salute: { whom: [] } }));

    expect(summary(thrown(() => salute()).issues)).to.deep.equal(["invalid salute.whom", "missing salute.words"]);
    expect(salute("Bob", "Hi")).to.equal("Hi, Bob");
  });

  it("is configured by name", () => {
    configure(salute, { words: "Welcome" });
    const configured = salute("Bob");
    configure(salute, { words: undefined });

    expect([configured, salute("Bob")]).to.deep.equal(["Welcome, Bob", "Hello, Bob"]);
    expect(issueOf(() => configure(salute, { word: "x" } as any)).hint).to.equal('Did you mean "words"?');
  });

  it("takes given, optional and further arguments", () => {
    const positions = [{ rows: given<number[]>() }, { toString: int.optional() }] as const;
    const gather = configurable("gather", positions)((...all) => all) as any;

    expect(gather([1])).to.deep.equal([[1], undefined]);
    expect(gather([1], undefined, "more")).to.deep.equal([[1], undefined, "more"]);
    expect(issueOf(() => gather())).to.include({ code: "missing", path: "gather.rows" });
  });

  it("gives each call a list of its own", () => {
    const grow = configurable("grow", [{ items: list(int).default([1]) }])((items) => items.push(2));

    expect([grow(), grow()]).to.deep.equal([2, 2]);
  });

  it("reads a pinned file", () => {
    const options = { file: file("p.ini", "[salute]\nwhom = pinned") };

    const pinned = configurable("salute", [{ whom: str }], options)((whom) => whom);

    expect(pinned()).to.equal("pinned");
  });

  it("wraps a class, and decorates classes and methods", () => {
    @configurable("Rectangle", [{ across: int.default(2) }, { down: int.default(3) }])
    class Rectangle {
      constructor(
        readonly across?: number,
        readonly down?: number,
      ) {}

      @configurable("Rectangle.volume", [{ tall: int.default(10) }])
      volume(tall?: number) {
        return this.across! * this.down! * tall!;
      }

      @configurable("Rectangle.square", [{ side: int.default(4) }])
      static square(side?: number) {
        return new this(side, side);
      }
    }
    class Strip extends Rectangle {
      constructor() {
        super(1);
      }
    }
    const Wide = configurable("Wide", [{ across: int.default(9) }])(Rectangle);

    expect(new Rectangle(5).volume()).to.equal(150);
    expect(Rectangle.square().volume(1)).to.equal(16);
    expect(new Strip()).to.include({ across: 1, down: 3 });
    expect(new Wide()).to.include({ across: 9, down: 3 });
  });

  it("refuses a position with two names", () => {
    expect(issueOf(() => configurable("two", [{ a: int, b: int }])).code).to.equal("definition");
  });
});
