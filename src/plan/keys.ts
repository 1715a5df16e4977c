import { type Definition, type Fields, fieldSetsOf, type Rule } from "../builders/rule.js";
import { fail, unlessFaulty } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { renderSource } from "../issues/rendering.js";
import { listNames, suggest } from "../issues/suggestion.js";
import type { Secrecy } from "../secrets/subject.js";
import { isNote } from "../tree/directives.js";
import { isTypeKey, mergeSpellings } from "../tree/merge.js";
import { type Node, type RecordNode, type ScalarNode, stringIn, textOf } from "../tree/node.js";
import { failAt, holding, issueAt, type Place, placeIn, sourceOf } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";
import { fold, matchName } from "../tree/spelling.js";
import { refusals } from "./checks.js";
import type { Ledger } from "./ledger.js";
import type { Values } from "./steps.js";

/** Which keys may stand beside the declared ones: any, none, a `type`, or a `type` that names this factory. */
export type Excuse = "all" | "none" | "type" | Definition;

function unknownKeys(): typeof import("./unknown-keys.js") {
  return require("./unknown-keys.js") as typeof import("./unknown-keys.js");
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
      if (node.origin.variables !== undefined) {
        unknownKeys().warnOfNearVariable(planner, fields, placeIn(place, key, node));
      }
    } else if (!(excuse === "type" && isTypeKey(key)) && !isNote(key, node)) {
      unknownKeys().checkUnknown(planner, fields, placeIn(place, key, node), excuse);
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

/** The text at a place that names a type. */
export function typeText(place: Place, reader: Reader): Place<Node> | undefined {
  const target = reader.follow(place);
  if (target.node?.kind !== "scalar") return target.node && holding(place, target.node);
  const node = reader.scalar(target as Place<ScalarNode>);
  const borrowed = target !== place && node.origin.hiddenAs === undefined;
  return holding(place, borrowed ? { ...node, origin: { ...node.origin, hiddenAs: "the value referred to" } } : node);
}

/** The node that names a record's type, which may have been given in several spellings or as the short form. */
export function typeNodeOf(record: RecordNode, place: Place, report: (issue: Issue) => void): Node | undefined {
  const { names, nodes, size } = record.entries;
  let node: Node | undefined;
  for (let at = 0; at < size; at++) {
    if (!isTypeKey(names[at]!)) continue;
    const other = nodes[at]!;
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
  return matchType([...choices.keys()], at, reader, secrecy);
}

function matchType(names: readonly string[], at: Place, reader: Reader, secrecy: Secrecy): string {
  const place = typeText(at, reader);
  if (place === undefined) failAt(at, "missing", `a type is required; the choices are ${listNames(names)}`);
  const text = place.node.kind === "scalar" ? textOf(place.node) : "";
  return matchName(text, names) ?? refusals().refuseType(names, place, reader, secrecy);
}

/** Whether the object that a change of `type` dropped made the same choice, through a placeholder. */
export function droppedSameChoice(place: Place<RecordNode>, name: string, reader: Reader): boolean {
  const type = place.node.retyped?.from;
  const old = unlessFaulty(() => typeText(placeIn(place, "type", type), reader)?.node);
  return old?.kind === "scalar" && fold(textOf(old)) === fold(name);
}
