import { isSameData } from "../tree/plain-objects.js";
import { Call, Collection, Decorated, FreshValue, isStep, Service, type Step } from "./steps.js";

/** Whether two steps do the same thing, such as calling the same factory. Their parts are not compared. */
export function isSameStep(a: Step, b: Step): boolean {
  if (a.constructor !== b.constructor || a.parts.length !== b.parts.length) return false;
  if (a instanceof Call) return a.factory === (b as Call).factory && a.shared === (b as Call).shared;
  if (a instanceof Decorated) return a.decorator === (b as Decorated).decorator;
  if (a instanceof Collection) return isSameData(a.keys, (b as Collection).keys);
  if (a instanceof FreshValue) {
    const { maker, input, primitive } = b as FreshValue;
    // The inputs decide, since a default such as a random id differs in every plan. Other inputs may give one result.
    const hasSameResult = primitive !== undefined && isSameData(a.primitive, primitive);
    return a.maker === maker && (hasSameResult || isSameData(a.input, input));
  }
  return !(a instanceof Service) || a.id === (b as Service).id;
}

/** Whether two steps would build the same, given a test for the steps among their parts. */
export function buildsTheSame(a: Step, b: Step, isSamePart: (a: Step, b: Step) => boolean): boolean {
  return (
    isSameStep(a, b) &&
    a.parts.every((part, at) => {
      const other = b.parts[at];
      return isStep(part) && isStep(other) ? isSamePart(part, other) : Object.is(part, other);
    })
  );
}
