import { structureOf, traitsOf } from "../builders/kinds.js";
import { rulesUnder } from "../builders/parts.js";
import { Fields, innerOf, makeRule, resolved, type Rule, type Spec } from "../builders/rule.js";
import { unlessFaulty } from "../issues/config-error.js";
import { type Secrecy, secrecyOf, secrecyUnder } from "../secrets/secrecy.js";
import { structureIn } from "../sources/formats/inline.js";
import { childOf } from "../tree/lookup.js";
import type { ScalarNode } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import { type Place, placeIn, withNode } from "../tree/place.js";
import { isTypeKey } from "../tree/type-key.js";
import { chooseType, typeNodeOf } from "./choices.js";
import type { Context } from "./context.js";
import { withKeptKeys } from "./kept-keys.js";
import { planAt } from "./planner.js";

/** A place as the planner would reach it, with the builder that would read it and the secrecy that it inherits. */
export interface DeclaredPlace {
  readonly rule: Rule | undefined;
  readonly place: Place;
  readonly secrecy: Secrecy;
}

const NO_PARTS: Spec = { kind: "object", fields: new Fields([]), open: true };

/**
 * The place that a builder really reads: its own, or else a `ref()` target, a variable or a default. This plans an
 * object with no fields and the same modifiers, so the planner's precedence applies and no child is read.
 */
function effectivePlace(context: Context, { env, fallback, alternative, sharedPath }: Rule, own: Place): Place {
  let found = own;
  const value = (_: Rule, place: Place): void => void (found = place);
  planAt(context, makeRule(NO_PARTS, { env, fallback, alternative, sharedPath }), own, { observer: { value } });
  return context.reader.follow(found);
}

/**
 * If the place has text that spells a list or an object, as a variable may, returns the place with that text parsed.
 */
function withTextParsed({ reader }: Context, rule: Rule, place: Place): Place {
  if (place.node?.kind !== "scalar" || traitsOf(rule).reads === "scalar") return place;
  const text = reader.scalar(place as Place<ScalarNode>);
  return withNode(place, structureIn(text, structureOf(rule) ?? "record", reader.limits) ?? place.node);
}

/**
 * Goes from a declared place to its child at `key`. It reads no sibling, because a sibling may be the computed value
 * that is asking.
 */
export function declaredUnder(context: Context, outer: DeclaredPlace, key: Key): DeclaredPlace {
  const { reader } = context;
  if (outer.rule === undefined) {
    const place = childOf(reader.follow(outer.place), key);
    return { rule: undefined, place, secrecy: secrecyUnder(key, outer.secrecy) };
  }
  const rule = resolved(outer.rule);
  const around = secrecyOf(rule, outer.secrecy);
  const found = effectivePlace(context, rule, outer.place);
  const inner = innerOf(rule);
  if (inner !== undefined) return declaredUnder(context, { rule: inner, place: found, secrecy: around }, key);

  const { spec } = rule;
  const parent = withKeptKeys(reader, rule, withTextParsed(context, rule, found));
  const child = { place: childOf(parent, key), secrecy: secrecyUnder(key, around) };
  if (spec.kind === "choice") {
    const { node } = parent;
    const type = placeIn(parent, "type", node?.kind === "record" ? typeNodeOf(node, parent, () => {}) : node);
    if (isTypeKey(String(key))) return { ...child, place: type, rule: undefined };
    const factory = unlessFaulty(() => spec.choices.get(chooseType(spec.choices, type, reader, around)));
    return { ...child, rule: factory && rulesUnder(makeRule({ kind: "factory", factory }), key)[0] };
  }
  // A field is declared even if it is not set, but an item of a list or dict exists only if the configuration has it.
  const exists = traitsOf(rule).keys === "fields" || child.place.node !== undefined;
  return { ...child, rule: exists && structureOf(rule) !== undefined ? rulesUnder(rule, key)[0] : undefined };
}
