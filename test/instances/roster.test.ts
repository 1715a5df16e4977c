import { expect } from "chai";
import fc from "fast-check";
import { Roster, type RosterMember } from "../../src/instances/roster.js";

describe("a roster", () => {
  it("holds what a Set would, in the same order", () => {
    const steps = fc.array(fc.tuple(fc.constantFrom("add", "delete"), fc.nat(4)), { maxLength: 40, size: "max" });
    fc.assert(
      fc.property(steps, (changes) => {
        const members = [0, 1, 2, 3, 4].map((id): RosterMember & { id: number } => ({ id, link: undefined }));
        const [roster, set] = [new Roster<(typeof members)[0]>(), new Set<number>()];
        for (const [change, id] of changes) {
          roster[change](members[id]!);
          set[change](id);

          expect(Array.from(roster, (member) => member.id)).to.deep.equal([...set]);
          expect([roster.size, roster.has(members[id]!)]).to.deep.equal([set.size, set.has(id)]);
        }
      }),
      { seed: 1 },
    );
  });
});
