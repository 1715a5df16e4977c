import type { Definition, Field, Fields, Rule, SpecOf } from "../builders/rule.js";
import { shownKey, subjectOf } from "../secrets/subject.js";
import { structureIn } from "../sources/formats/inline.js";
import { assign } from "../tree/code-data.js";
import { Entries } from "../tree/entries.js";
import { isTypeKey } from "../tree/merge.js";
import { childrenOf, type Node, NOTE_KEYS, recordNode, type RecordNode, type ScalarNode } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import { failAt, holding, type Place, placeIn } from "../tree/place.js";
import { checkSize } from "./checks.js";
import { chooseType, droppedSameChoice, matchKeys, namesFactory, typeNodeOf } from "./keys.js";
import { Mode } from "./mode.js";
import type { Planner } from "./planner.js";
import { Assembly, Call, type ExplicitArguments, type Hole, type Identity, isStep, type Plan } from "./steps.js";

/** Sets a key to a finished value, or keeps its place in the order for one that is to be built. */
export function put(data: object, holes: Hole[], key: Key, plan: Plan): void {
  const pending = isStep(plan);
  if (pending) holes.push({ key, step: plan as Hole["step"] });
  assign(data, key, pending ? undefined : plan);
}

/** The place as a list or record, which text may hold as JSON. */
function structureAt(planner: Planner, place: Place<Node>, kind: "list" | "record", mode: number): Place<Node> {
  if (place.node.kind === kind) return place;
  const { reader } = planner.context;
  const text = place.node.kind === "scalar" ? reader.scalar(place as Place<ScalarNode>) : undefined;
  const node = text && structureIn(text, kind, reader.limits);
  if (node !== undefined) return holding(place, node);
  // Text in the wrong place could be anything, a connection string included.
  const secret = (mode & (Mode.secret | Mode.referred)) !== 0 || typeof text?.value === "string";
  const subject = subjectOf(holding(place, text ?? place.node), secret);
  const hint =
    typeof text?.value === "string" && /^\s*[[{]/.test(text.value)
      ? "Text that starts with a bracket must be JSON, with double quotes."
      : text?.value === null
        ? `For an empty one, write ${kind === "list" ? "[]" : "{}"}.`
        : undefined;
  return failAt(place, "invalid", `${subject} is not ${kind === "list" ? "a list" : "an object"}`, hint);
}

function modeInside(mode: number, given: Place, place: Place): number {
  return place.node === given.node ? mode : mode | Mode.inText;
}

/** Runs `plan`, watching for a loop if the place is one that planning could come back to. */
function guarded<T>(planner: Planner, place: Place, kind: unknown, mode: number, plan: () => T): T {
  return mode & Mode.referred || place.node === undefined ? planner.within(place, kind, plan) : plan();
}

export function planItems(
  planner: Planner,
  rule: Rule,
  spec: SpecOf<"list" | "dict">,
  given: Place<Node>,
  mode: number,
): Plan {
  const place = structureAt(planner, given, spec.kind === "list" ? "list" : "record", mode);
  const inner = modeInside(mode, given, place) & Mode.inherited;
  const data = spec.kind === "list" ? [] : {};
  const holes: Hole[] = [];
  planner.warnOfDropped(place);
  guarded(planner, place, spec, mode, () => {
    for (const [key, node] of childrenOf(place.node)) {
      if (typeof key === "string" && NOTE_KEYS.has(key)) continue;
      planner.input(key);
      // A shared node is known by its path.
      const name = mode & Mode.shared ? key : shownKey(place, key);
      put(data, holes, key, planner.plan(spec.item, placeIn(place, name, node), inner));
    }
  });
  planner.input(spec);
  if (rule.constraints !== undefined) checkSize(rule, data, place);
  return holes.length === 0 ? data : new Assembly(place, data, holes);
}

function planFields(
  planner: Planner,
  fields: Fields,
  place: Place,
  mode: number,
  explicit: ExplicitArguments | undefined,
  skip: (key: string, node: Node) => boolean,
  holes: Hole[],
): object {
  const record = place.node?.kind === "record" ? (place as Place<RecordNode>) : undefined;
  const nodes = record === undefined ? [] : matchKeys(fields, record, skip, planner.report);
  const data: object = {};
  for (const { name, rule, index, secretName } of fields.list) {
    if (explicit !== undefined && Object.hasOwn(explicit, name) && explicit[name] !== undefined) {
      if (rule.secret || secretName) planner.context.reader.reveal(explicit[name]);
      assign(data, name, planner.passThrough(explicit[name]));
    } else if (!(mode & Mode.deferred && rule.spec.kind === "given" && nodes[index] === undefined)) {
      const inner = (mode & Mode.inherited) | (secretName ? Mode.secret : 0);
      planner.input(name);
      const plan = planner.plan(rule, placeIn(place, name, nodes[index]), inner);
      if (plan !== undefined) put(data, holes, name, plan);
    }
  }
  return data;
}

export function planObject(
  planner: Planner,
  { fields, open = false }: SpecOf<"object">,
  given: Place,
  mode: number,
  explicit: ExplicitArguments | undefined,
): Plan {
  if (given.node?.kind === "opaque") return planner.passThrough(given.node.value);
  const place = given.node === undefined ? given : structureAt(planner, given as Place<Node>, "record", mode);
  const holes: Hole[] = [];
  planner.warnOfDropped(place);
  const data = guarded(planner, place, fields, mode, () =>
    planFields(planner, fields, place, modeInside(mode, given, place), explicit, () => open, holes),
  );
  return holes.length === 0 ? data : new Assembly(place, data, holes);
}

function isGiven(field: Field): boolean {
  return field.rule.spec.kind === "given";
}

/** `choice` is set when a `oneOf` has read the place's `type`, which may then be all that the place holds. */
export function planFactory(
  planner: Planner,
  factory: Definition,
  choice: string | undefined,
  given: Place,
  mode: number,
  explicit: ExplicitArguments | undefined,
): Plan {
  const { reader, replacedFactories } = planner.context;
  if (replacedFactories.has(factory)) return planner.passThrough(replacedFactories.get(factory));
  if (given.node?.kind === "opaque") return planner.passThrough(given.node.value);
  const whole = given.node === undefined || choice !== undefined;
  const place = whole ? given : structureAt(planner, given as Place<Node>, "record", mode);
  if (choice === undefined && factory.fields.find("type") !== undefined) planner.warnOfDropped(place);
  const skip = (key: string, node: Node): boolean =>
    isTypeKey(key) && (choice !== undefined || namesFactory(node, place, factory, reader));

  const plan = (identity?: Identity): Call => {
    const holes: Hole[] = [];
    const inner = modeInside(mode, given, place) & ~Mode.shared;
    planner.input(factory);
    const args = guarded(planner, place, factory, mode, () =>
      planFields(planner, factory.fields, place, inner, explicit, skip, holes),
    );
    return new Call(place, factory, choice, args, holes, identity);
  };
  // With explicit arguments it is another object than the one that the configuration describes.
  const shared =
    (mode & Mode.shared) !== 0 &&
    Object.values(explicit ?? {}).every((value) => value === undefined) &&
    !(mode & Mode.deferred && factory.fields.list.some(isGiven));
  return shared ? planner.once(factory, place, plan) : plan();
}

export function planChoice(
  planner: Planner,
  { choices }: SpecOf<"choice">,
  given: Place,
  mode: number,
  explicit: ExplicitArguments | undefined,
): Plan {
  const { reader } = planner.context;
  const { node } = given;
  if (node?.kind === "opaque") return planner.passThrough(node.value);
  const text = node?.kind === "scalar" ? reader.scalar(given as Place<ScalarNode>).value : undefined;
  const short = text !== undefined && text !== null && !(typeof text === "string" && /^\s*\{/.test(text));
  const place = short || node === undefined ? given : structureAt(planner, given as Place<Node>, "record", mode);
  const record = place.node?.kind === "record" ? place.node : undefined;
  const type = record === undefined ? node : typeNodeOf(record, place, planner.report);
  const secret = (mode & Mode.secret) !== 0;
  const name = chooseType(choices, short ? place : placeIn(place, "type", type), reader, secret);
  const factory = choices.get(name)!;
  if (record !== undefined && droppedSameChoice(place as Place<RecordNode>, name, reader)) planner.warnOfDropped(place);
  const inText = (mode & Mode.inText) !== 0 || place !== given || (short && (mode & Mode.referred) !== 0);
  if (!inText && (short || type === record?.impliedType)) planner.observer?.shortChoice?.(place, type!);
  // A factory that declares `type` as an argument is given it, in the short form too.
  const typed =
    (short || type === record?.impliedType) && factory.fields.find("type") !== undefined
      ? holding(
          place,
          recordNode(Entries.from([...(record?.entries ?? []), ["type", type!]]), type!.origin, type!.mark),
        )
      : place;
  return planFactory(planner, factory, name, typed, inText ? mode | Mode.inText : mode, explicit);
}
