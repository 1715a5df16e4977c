import { expect } from "chai";
import { bool, dict, duration, float, int, list, literal, object, str } from "config-injector";
import fc from "fast-check";
import { make } from "../support.js";

const builders = [str, str.min(2), int, int.max(5), float, bool, duration, literal("a", 1, null)];
const builder = fc
  .tuple(fc.constantFrom<any>(...builders), fc.constantFrom("", "optional", "nullable", "default", "env"))
  .map(([base, modifier]) => (modifier === "" ? base : base[modifier](modifier === "env" ? "N" : 1)));
const value = fc.constantFrom<unknown>(
  ...[null, 0, 1, 7, 1.5, true, "", " ", "a", "1", "on", "5s"],
  ...["${N}", "${EMPTY}", "${UNSET}", "${UNSET:-}", "x${N}", "${ref:other}"],
);

describe("the planner's shortcut for single values", () => {
  it("gives the values and the issues of the general path", () => {
    const seen = { valid: 0, refused: 0 };
    fc.assert(
      fc.property(builder, value, value, fc.boolean(), (item, first, second, isOverlaid) => {
        // A placeholder takes the shortcut from its second use on.
        const data = { other: 3, all: { list: [first, first], dict: { a: first }, own: first } };
        const shape = object({ list: list(item), dict: dict(item), own: item });
        const outcome = (injector: any) => {
          if (isOverlaid) injector.load({ all: { own: second } }).loadEnv({ "all.dict.a": "EMPTY" });
          const issues = injector["all"].check(shape);
          return issues.length > 0 ? issues : injector["all"].instantiate(shape);
        };
        const fresh = () => make(data, { N: "4", EMPTY: "" });

        const quick = outcome(fresh());

        // With any override, every value takes the general path.
        expect(quick).to.deep.equal(outcome(fresh().override("unrelated", 1)));
        seen[Array.isArray(quick) ? "refused" : "valid"]++;
      }),
      { numRuns: 2000 },
    );
    expect(Math.min(seen.valid, seen.refused)).to.be.above(200);
  });
});
