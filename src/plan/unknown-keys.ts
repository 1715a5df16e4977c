import { type Definition, type Fields, fieldSetsOf, type Rule } from "../builders/rule.js";
import { refsIn } from "../builders/sections.js";
import { suggest } from "../issues/suggestion.js";
import { shownUnknownKey } from "../secrets/quoting.js";
import { keyHiddenAs } from "../secrets/subject.js";
import { nearMiss, regrouped } from "../sources/variables/near-names.js";
import { isTypeKey } from "../tree/merge.js";
import { type Node, scalarNode, textOf } from "../tree/node.js";
import { foldPath } from "../tree/path.js";
import { holding, issueAt, keysOf, type Place, placeIn } from "../tree/place.js";
import type { Reader } from "../tree/reader.js";
import { fold, wordsOf } from "../tree/spelling.js";
import { type Excuse, typeText } from "./keys.js";
import type { Ledger } from "./ledger.js";

/** Reports a key that no argument has, unless something else accounts for it. */
export function checkUnknown(planner: Ledger, fields: Fields, at: Place<Node>, excuse: Excuse): void {
  const [key, record] = [at.key as string, at.parent!];

  if (typeof excuse === "object" && isTypeKey(key) && namesFactory(at.node, record, excuse, planner.context.reader)) {
    return;
  }
  if (leadsToHome(planner.shape, at)) return;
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
  const under = (sets: Fields[], word: string): Fields[] | undefined => {
    const rules = sets.flatMap((each) => each.find(word)?.rule ?? []);
    return rules.length === 0 ? undefined : rules.flatMap(fieldSetsOf);
  };
  const written = wordsOf(key).join("_").toUpperCase();
  const meant = name.includes(written) ? regrouped(written, [fields], under) : undefined;
  return meant && name.replace(written, meant);
}

/** A shape allows other sections, but a variable that nearly names one of its values was meant for that. */
export function warnOfNearVariable(planner: Ledger, fields: Fields, place: Place<Node>): void {
  const meant = meantVariable(fields, place.key as string, place.node);
  if (meant === undefined) return;
  planner.context.warn(nearMiss(place.node.origin.variables![0]!, meant));
}

/** Whether a `type` that is no argument only says which factory this is. */
function namesFactory(node: Node, place: Place, factory: Definition, reader: Reader): boolean {
  const type = typeText(placeIn(place, "type", node), reader)?.node ?? scalarNode(null, node.origin);
  return type.kind === "scalar" && fold(textOf(type)) === fold(factory.name);
}

/** Whether a place is, or holds, the node of one of a shape's `ref()` builders. */
function leadsToHome(shape: Rule, place: Place): boolean {
  const keys = keysOf(place);
  return refsIn(shape).some(({ home }) => foldPath(home!.slice(0, keys.length)) === foldPath(keys));
}
