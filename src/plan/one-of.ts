// Plans a `oneOf`: reads which factory is chosen, and plans that one.
import type { Definition } from "../builders/rule.js";
import { unlessFaulty } from "../issues/config-error.js";
import { Entries } from "../tree/entries.js";
import { type Node, type RecordNode, recordNode, type ScalarNode } from "../tree/node.js";
import { type Place, placeIn, withNode } from "../tree/place.js";
import { chooseType, droppedSameChoice, typeNodeOf } from "./choices.js";
import type { Mode } from "./mode.js";
import type { PlanRun } from "./plan-run.js";
import type { Plan, Values } from "./steps.js";
import { planFactory, structureAt } from "./structures.js";

export function planChoice(
  planner: PlanRun,
  choices: ReadonlyMap<string, Definition>,
  given: Place,
  mode: Mode,
  explicit?: Values,
): Plan {
  const { reader } = planner.context;
  const { node } = given;
  if (node?.kind === "opaque") return planner.passThrough(node.value);
  const typeKey = placeIn(given, "type", undefined);
  planner.reached?.push(typeKey);
  if (reader.overrideAt(typeKey)) return planOverriddenChoice(planner, choices, given, mode, explicit);
  const isShort = isShortForm(planner, given);
  const place = isShort || node === undefined ? given : structureAt(planner, given as Place<Node>, "record", mode);
  const record = place.node?.kind === "record" ? place.node : undefined;
  const type = record === undefined ? node : typeNodeOf(record, place, planner.report);
  const choice = chooseType(choices, isShort ? place : placeIn(place, "type", type), reader, mode.secrecy);
  const factory = choices.get(choice)!;
  if (record?.typeChange && droppedSameChoice(place as Place<RecordNode>, choice, reader)) {
    planner.warnOfDroppedKeys(place);
  }

  const inText = mode.inText || place !== given || (isShort && mode.referred);
  const hasNoTypeKey = isShort || type === record?.impliedType;
  if (hasNoTypeKey && !inText) planner.observer?.shortChoice?.(place, type!);
  const typed = hasNoTypeKey && factory.fields.find("type") !== undefined ? withType(place, record, type!) : place;
  return planFactory(planner, factory, typed, inText === mode.inText ? mode : { ...mode, inText }, explicit, choice);
}

/**
 * An `override` of `type` makes the choice. The keys that the chosen factory lacks were meant for another, and are
 * dropped.
 */
function planOverriddenChoice(
  planner: PlanRun,
  choices: ReadonlyMap<string, Definition>,
  given: Place,
  mode: Mode,
  explicit?: Values,
): Plan {
  const choice = chooseType(choices, placeIn(given, "type", undefined), planner.context.reader, mode.secrecy);
  const factory = choices.get(choice)!;
  const node = given.node && unlessFaulty(() => structureAt(planner, given as Place<Node>, "record", mode))?.node;
  const declared = (record: RecordNode): RecordNode =>
    recordNode(
      Entries.from([...record.entries].filter(([key]) => factory.fields.find(key))),
      record.origin,
      record.mark,
    );
  const place = withNode(given, node?.kind === "record" ? declared(node) : undefined);
  return planFactory(planner, factory, place, mode, explicit, choice);
}

/**
 * Whether a place holds just a name: `"memory"` is short for `{"type": "memory"}`. Text that is a JSON object is not.
 */
function isShortForm({ context }: PlanRun, place: Place): boolean {
  if (place.node?.kind !== "scalar") return false;
  const { value } = context.reader.scalar(place as Place<ScalarNode>);
  return value !== null && !(typeof value === "string" && /^\s*\{/.test(value));
}

/** Spells the short form out, for a factory that declares `type` as an argument. */
function withType(place: Place, record: RecordNode | undefined, type: Node): Place {
  const entries = Entries.from([...(record?.entries ?? []), ["type", type]]);
  return withNode(place, recordNode(entries, type.origin, type.mark));
}
