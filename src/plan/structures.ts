import type { Definition, Fields, Rule, SpecOf } from "../builders/rule.js";
import type { Issue } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { maskKeys } from "../secrets/quoting.js";
import { secrecyUnder, secretFieldsOf, shownKey } from "../secrets/secrecy.js";
import { structureIn } from "../sources/formats/inline.js";
import { isNote } from "../tree/directives.js";
import { dictEntries } from "../tree/lookup.js";
import { forEachChild, type Node, type RecordNode, type ScalarNode } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import { failAt, issueAt, pathOf, type Place, placeIn, withNode } from "../tree/place.js";
import { withKeptKeys } from "./kept-keys.js";
import { type ExtraKeys, matchKeys } from "./keys.js";
import { inside, type Mode, withSecrecy } from "./mode.js";
import type { PlanRun } from "./plan-run.js";
import { refuseStructure } from "./refusals.js";
import { assemble, Call, Collection, hasValues, passes, type Plan, type Values } from "./steps.js";

/** The place as a list or record, which text may hold as JSON. */
export function structureAt(planner: PlanRun, place: Place<Node>, kind: "list" | "record", mode: Mode): Place<Node> {
  return place.node.kind === kind ? place : structureInText(planner, place, kind, mode);
}

function structureInText(planner: PlanRun, place: Place<Node>, kind: "list" | "record", mode: Mode): Place<Node> {
  const { reader } = planner.context;
  const text = place.node.kind === "scalar" ? reader.scalar(place as Place<ScalarNode>) : undefined;
  const node = text && structureIn(text, kind, reader.limits);
  return node === undefined ? refuseStructure(kind, place, text, reader, mode) : withNode(place, node);
}

/** Whether planning could come back to a place: through a reference, or because a recursive factory has no section. */
function mayRecur(place: Place, mode: Mode): boolean {
  return mode.referred || place.node === undefined;
}

export function planItems(planner: PlanRun, rule: Rule, given: Place<Node>, mode: Mode): Collection {
  const spec = rule.spec as SpecOf<"list" | "dict">;
  const place = structureAt(planner, given, spec.kind === "list" ? "list" : "record", mode);
  const inner = inside(mode, place.node !== given.node);
  const keys: string[] | undefined = spec.kind === "list" ? undefined : [];
  const parts: Plan[] = [];
  planner.warnOfDroppedKeys(place);
  const planItem = (node: Node, key: Key, written: Key = key): void => {
    if (isNote(key, node)) return;
    keys?.push(written as string);
    // A key from a variable's JSON is masked in paths, except for a shared node, whose path is its identity.
    const name = mode.shared ? key : shownKey(place, key, node);
    const own = inner.secrecy === "public" ? withSecrecy(inner, secrecyUnder(key, "public", node)) : inner;
    const known = planner.issues.length;
    parts.push(planner.planPart(spec.item, place, name, node, own));
    if (keys === undefined) return;
    if (rule.secrecy === "secret") planner.context.secrets.declare(written, "secret");
    if (planner.issues.length > known) maskKeys(planner.issues, known, place, key, mode.secrecy);
  };
  const planAll = (): void => {
    const whole = place.node;
    if (whole.kind !== "record" || !whole.writtenKeys?.size) {
      return forEachChild(whole, (node, key) => planItem(node, key));
    }
    for (const [key, node, written] of dictEntries(whole)) planItem(node, key, written);
    planner.observer?.respeltDict?.(place);
  };
  if (mayRecur(place, mode)) planner.within(place, spec, planAll);
  else planAll();
  if (rule.constraints !== undefined && !rule.check!.allows(assemble(parts, keys, false))) {
    failAt(place, "invalid", rule.check!.brokenBound()!);
  }
  return new Collection(place, parts, keys);
}

/** The place with the keys that its builder reads. The observer is told of those that the merged tree does not show. */
export function uncoverKeys(planner: PlanRun, rule: Rule, place: Place): Place {
  const kept = withKeptKeys(planner.context.reader, rule, place);
  if (kept === place) return place;
  const shown = (place.node as RecordNode).entries;
  for (const [key, node] of (kept.node as RecordNode).entries) {
    if (node !== shown.get(key)) planner.uncover(placeIn(place, key, undefined), node);
  }
  return kept;
}

/** Plans a place as declared arguments. `mode` is that of its parts. */
function planFields(
  planner: PlanRun,
  fields: Fields,
  place: Place,
  mode: Mode,
  extraKeys: ExtraKeys,
  explicit?: Values,
): Plan[] {
  const parts: Plan[] = matchKeys(planner, fields, place, extraKeys);
  const { list } = fields;
  const secrets = secretFieldsOf(fields);
  for (let at = 0; at < parts.length; at++) {
    const { name, rule } = list[at]!;
    const own = secrets[at] ? withSecrecy(mode, "secret") : mode;
    parts[at] =
      explicit !== undefined && passes(explicit, name)
        ? undefined
        : planner.planPart(rule, place, name, parts[at] as Node | undefined, own);
  }
  return parts;
}

/** Does the same, and reports a cycle if planning comes back to the place with the same builder, `kind`. */
function planFieldsWithin(kind: unknown, ...args: Parameters<typeof planFields>): Plan[] {
  return args[0].within(args[2], kind, () => planFields(...args));
}

export function planObject(
  planner: PlanRun,
  spec: SpecOf<"object">,
  given: Place,
  mode: Mode,
  explicit?: Values,
): Plan {
  if (given.node?.kind === "opaque") return planner.passThrough(given.node.value);
  const { fields, open } = spec;
  const place = given.node === undefined ? given : structureAt(planner, given as Place<Node>, "record", mode);
  planner.warnOfDroppedKeys(place);
  const inner = inside(mode, place.node !== given.node);
  const extraKeys = open ? "all" : "none";
  const parts = mayRecur(place, mode)
    ? planFieldsWithin(fields, planner, fields, place, inner, extraKeys, explicit)
    : planFields(planner, fields, place, inner, extraKeys, explicit);
  return new Collection(place, parts, fields.names, fields);
}

/**
 * Plans a call of a factory. If a `oneOf` chose it, `choice` is its name there, and the place may hold just that name.
 */
export function planFactory(
  planner: PlanRun,
  factory: Definition,
  given: Place,
  mode: Mode,
  explicit?: Values,
  choice?: string,
): Plan {
  const { replacedFactories, sharing, warn } = planner.context;
  if (replacedFactories.size > 0 && replacedFactories.has(factory)) {
    return planner.passThrough(replacedFactories.get(factory));
  }
  if (given.node?.kind === "opaque") return planner.passThrough(given.node.value);
  const { fields } = factory;
  const whole = given.node === undefined || choice !== undefined;
  const place = whole ? given : structureAt(planner, given as Place<Node>, "record", mode);
  // Explicit arguments make a different object from the one that the configuration describes, so it is not shared.
  const shared =
    (mode.shared || (factory.sharedPaths.size > 0 && sharing.isRefTarget(factory, place))) && !hasValues(explicit);
  const calls = shared ? planner.sharedCalls(factory) : undefined;
  const known = calls?.get(pathOf(place));
  if (known !== undefined) return known;
  if (factory.looksPositional) warn(positionalWarning(factory, place));
  const inner = inside(mode, place.node !== given.node, false);
  planner.isInFactory = true;
  const extraKeys = choice === undefined ? factory : "type";
  const parts = mayRecur(place, mode)
    ? planFieldsWithin(factory, planner, fields, place, inner, extraKeys, explicit)
    : planFields(planner, fields, place, inner, extraKeys, explicit);
  const call = new Call(place, parts, factory, choice, shared);
  calls?.set(pathOf(place), call);
  return call;
}

function positionalWarning({ name, fields }: Definition, place: Place): Issue {
  const form = fields.names.map((each) => `{ ${each}: ... }`).join(", ");
  const message = `${name === "" ? "the factory" : quote(name)} has several parameters, but gets one object`;
  return issueAt(place, "definition", message, `To pass them one by one, write config([${form}]).`);
}
