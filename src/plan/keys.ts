import { type Definition, type Fields, fieldSetsOf, type Rule } from "../builders/rule.js";
import { fail, unlessFaulty } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { quote, renderSource } from "../issues/rendering.js";
import { didYouMean, listNames, suggest } from "../issues/suggestion.js";
import { isShown, keyHiddenAs, type Secrecy, shownUnknownKey, subjectOf } from "../secrets/subject.js";
import { isNote } from "../tree/directives.js";
import { isTypeKey, mergeSpellings } from "../tree/merge.js";
import { type Node, type RecordNode, scalarNode, type ScalarNode, stringIn, textOf } from "../tree/node.js";
import { readReference } from "../tree/path.js";
import { failAt, holding, issueAt, pathOf, type Place, placeIn, sourceOf } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";
import { fold, matchName, wordsOf } from "../tree/spelling.js";
import type { Ledger } from "./ledger.js";
import type { Values } from "./steps.js";

/** Which keys may stand beside the declared ones: any, none, a `type`, or a `type` that names this factory. */
export type Excuse = "all" | "none" | "type" | Definition;

function checkUnknown(planner: Ledger, fields: Fields, at: Place<Node>, excuse: Excuse): void {
  const [key, record] = [at.key as string, at.parent!];
  if (isNote(key, at.node)) return;
  if (typeof excuse === "object" && isTypeKey(key) && namesFactory(at.node, record, excuse, planner.context.reader)) {
    return;
  }
  if (planner.leadsToHome(at)) return;
  const hidden = keyHiddenAs(record, at.node);
  const place = hidden === undefined ? placeIn(record, shownUnknownKey(key), at.node) : holding(record, at.node);
  const message = hidden === undefined ? "no such key" : `${hidden} has an unknown key`;
  const meant = meantVariable(fields, key, at.node);
  const hint = meant === undefined ? suggest(key, fields.names, "The keys are") : `Did you mean ${meant}?`;
  planner.report(issueAt(place, "unknown-key", message, hint));
}

/** The name that a variable should have had, if its key spells a path of declared arguments. */
function meantVariable(fields: Fields, key: string, { origin }: Node): string | undefined {
  const name = origin.isPart ? undefined : origin.variables?.[0]?.variable;
  if (name === undefined) return undefined;
  const { regrouped } =
    require("../sources/variables/near-names.js") as typeof import("../sources/variables/near-names.js");
  const under = (sets: Fields[], word: string): Fields[] | undefined => {
    const rules = sets.flatMap((each) => each.find(word)?.rule ?? []);
    return rules.length === 0 ? undefined : rules.flatMap(fieldSetsOf);
  };
  const written = wordsOf(key).join("_").toUpperCase();
  const meant = name.includes(written) ? regrouped(written, [fields], under) : undefined;
  return meant && name.replace(written, meant);
}

/** A shape allows other sections, but a variable that nearly names one of its values was meant for that. */
function warnOfNearVariable(planner: Ledger, fields: Fields, place: Place<Node>): void {
  const meant = meantVariable(fields, place.key as string, place.node);
  if (meant === undefined) return;
  const { nearMiss } =
    require("../sources/variables/near-names.js") as typeof import("../sources/variables/near-names.js");
  planner.context.warn(nearMiss(place.node.origin.variables![0]!, meant));
}

function joinSpellings(planner: Ledger, first: Place<Node>, node: Node): Node {
  if (first.node.origin.order === node.origin.order) {
    const where = renderSource(sourceOf(first, "key"));
    const message = `this key is also given in another spelling${where === "" ? "" : `, at ${where}`}`;
    planner.report(issueAt(holding(first, node), "duplicate-key", message));
  }
  return mergeSpellings(first.node, node);
}

/** The node for each declared field, by its index. */
export function matchKeys(planner: Ledger, fields: Fields, place: Place, excuse: Excuse): (Node | undefined)[] {
  const nodes: (Node | undefined)[] = fields.blanks.slice();
  if (place.node?.kind !== "record") return nodes;
  const { names, nodes: values, size } = place.node.entries;
  for (let at = 0; at < size; at++) {
    const key = names[at]!;
    const node = values[at]!;
    const field = fields.find(key);
    if (field !== undefined) {
      const other = nodes[field.index];
      nodes[field.index] = other === undefined ? node : joinSpellings(planner, placeIn(place, field.name, other), node);
    } else if (excuse === "all") {
      if (node.origin.variables !== undefined) warnOfNearVariable(planner, fields, placeIn(place, key, node));
    } else if (!(excuse === "type" && isTypeKey(key))) {
      checkUnknown(planner, fields, placeIn(place, key, node), excuse);
    }
  }
  return nodes;
}

/** An issue for each explicit argument that a rule does not take. */
export function unknownExplicit(rule: Rule, place: Place, explicit: Values): Issue[] {
  if (typeof explicit !== "object" || explicit === null) fail("usage", "explicit arguments are an object");
  const sets = fieldSetsOf(rule);
  return Object.keys(explicit)
    .filter((key) => !sets.some((fields) => fields.has(key)))
    .map((key) => {
      const hint = suggest(key, [...new Set(sets.flatMap((fields) => fields.names))], "The arguments are");
      return issueAt(placeIn(place, key, undefined), "unknown-key", "no such explicit argument", hint);
    });
}

/** Advice for text that stands where an object should, and is the path of a section. */
export function referenceHint(place: Place<Node>, reader: Reader): string | undefined {
  const keys = place.node.origin.hiddenAs === undefined ? readReference(stringIn(place.node) ?? "") : undefined;
  const target = keys?.length ? unlessFaulty(() => reader.find(keys)) : undefined;
  if (target?.node === undefined || target.node === place.node) return undefined;
  return `To use the section of that name, write {"$ref": ${quote(pathOf(target))}}.`;
}

/** The text at a place that names a type. */
function typeText(place: Place, reader: Reader): Place<Node> | undefined {
  const target = reader.follow(place);
  if (target.node?.kind !== "scalar") return target.node && holding(place, target.node);
  const node = reader.scalar(target as Place<ScalarNode>);
  const borrowed = target !== place && node.origin.hiddenAs === undefined;
  return holding(place, borrowed ? { ...node, origin: { ...node.origin, hiddenAs: "the value referred to" } } : node);
}

/** The node that names a record's type, which may have been given in several spellings or as the short form. */
export function typeNodeOf(record: RecordNode, place: Place, report: (issue: Issue) => void): Node | undefined {
  const { entries } = record;
  let node: Node | undefined;
  for (let at = 0; at < entries.size; at++) {
    if (!isTypeKey(entries.names[at]!)) continue;
    const other = entries.nodes[at]!;
    if (other.origin.order === node?.origin.order) {
      report(issueAt(placeIn(place, "type", other), "duplicate-key", "this key is also given in another spelling"));
    }
    node = node === undefined ? other : mergeSpellings(node, other);
  }
  return node ?? record.impliedType;
}

/** The name of the choice that the `type` at a place makes. */
export function chooseType(
  choices: ReadonlyMap<string, Definition>,
  at: Place,
  reader: Reader,
  secrecy: Secrecy,
): string {
  const plain = stringIn(at.node);
  if (plain !== undefined && choices.has(plain) && !plain.includes("$") && reader.onRead === undefined) return plain;
  const names = [...choices.keys()];
  const place = typeText(at, reader);
  if (place === undefined) failAt(at, "missing", `a type is required; the choices are ${listNames(names)}`);
  const text = place.node.kind === "scalar" ? textOf(place.node) : "";
  const name = matchName(text, names);
  if (name !== undefined) return name;
  const shown = place.node.kind === "scalar" && isShown(place, secrecy);
  const subject = subjectOf(place, secrecy);
  const message = shown ? `no such type ${subject}` : `${subject} names no type`;
  const hint = shown
    ? (didYouMean(text, names) ?? (at.key === "type" ? undefined : referenceHint(place, reader)))
    : undefined;
  return failAt(place, "unknown-type", `${message}; the choices are ${listNames(names)}`, hint);
}

/** Whether a `type` that is no argument only says which factory this is. */
function namesFactory(node: Node, place: Place, factory: Definition, reader: Reader): boolean {
  const type = typeText(placeIn(place, "type", node), reader)?.node ?? scalarNode(null, node.origin);
  return type.kind === "scalar" && fold(textOf(type)) === fold(factory.name);
}

/** Whether the object that a change of `type` dropped made the same choice, through a placeholder. */
export function droppedSameChoice(place: Place<RecordNode>, name: string, reader: Reader): boolean {
  const type = place.node.retyped?.from;
  const old = unlessFaulty(() => typeText(placeIn(place, "type", type), reader)?.node);
  return old?.kind === "scalar" && fold(textOf(old)) === fold(name);
}
