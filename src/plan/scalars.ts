// Plans single values: text, numbers, booleans, dates and the like.
import type { Rule } from "../builders/rule.js";
import { BIGINT, type Literal } from "../builders/scalars.js";
import { secretUnlessPublic } from "../secrets/secrecy.js";
import type { Node, ScalarNode } from "../tree/node.js";
import type { Place } from "../tree/place.js";
import { checkScalar } from "./checks.js";
import type { Mode } from "./mode.js";
import { PlanRun } from "./plan-run.js";
import { FreshValue, type Plan } from "./steps.js";

/** Converts and checks a single value. `place` has its placeholders filled. */
export function planScalar(run: PlanRun, rule: Rule, place: Place<Node>, { secrecy, referred }: Mode): Plan {
  const check = rule.check!;
  // Another builder may read the target of a reference as a secret, so a message does not quote it.
  const json = checkScalar(check, place, referred ? secretUnlessPublic(secrecy) : secrecy);
  if (place.node.kind === "scalar" && (typeof json === "number" || check.type === BIGINT)) {
    run.context.reader.warnOfOctal(place, place.node, secrecy === "secret");
  }
  // A factory's error may repeat the converted value, which can differ from the text that was written.
  if (secrecy !== "unknown") run.context.secrets.declare(json, secrecy);
  if (check.finish === undefined) return json;
  const value = check.finish(json as string);
  return typeof value === "object" ? new FreshValue(place, check.finish, json, check.finish, value) : value;
}

function hasLeadingZero({ text, value }: ScalarNode): boolean {
  const written = text ?? value;
  return typeof written === "string" && written[0] === "0";
}

/**
 * A shortcut for the commonest case: a valid single value that is no secret, whose placeholders have been filled
 * before. It gives what the general path would, without making a `Place`. Undefined means that the general path must
 * decide.
 */
export function plainScalar(run: PlanRun, rule: Rule, parent: Place, node: ScalarNode): Literal | undefined {
  const check = rule.check!;
  const filled = run.context.reader.cachedScalar(node);
  const json = filled && check.convert!(filled);
  if (!check.allows(json)) return undefined;
  // A leading zero may need a warning, which needs the value's place.
  if (typeof json === "number" && hasLeadingZero(filled!)) return undefined;
  run.budget.addValue(parent);
  if (filled !== node) run.budget.addText(parent, filled!.value);
  return json;
}
