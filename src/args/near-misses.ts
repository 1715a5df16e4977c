import { ANY_VALUE, fieldSetsOf, innerOf, resolved, type Rule } from "../builders/rule.js";
import { withSections } from "../builders/sections.js";
import type { Issue } from "../issues/issue.js";
import { didYouMean } from "../issues/suggestion.js";
import { isReference, isReserved } from "../tree/directives.js";
import { writtenChildren } from "../tree/lookup.js";
import { isTypeKey } from "../tree/merge.js";
import type { Node } from "../tree/node.js";
import { appendKey, type Key } from "../tree/path.js";
import { issueAt, keysOf, pathOf, type Place, rootPlace } from "../tree/place.js";

/** A declared path that the keys so far may stand for. */
interface Reading {
  readonly path: string;
  readonly rules: readonly Rule[];
}

/** A value that nothing declares, at a path that is a slip away from one that is. */
export interface NearMiss {
  readonly keys: readonly Key[];
  readonly issue: Issue;
}

function unwrapped(rule: Rule): Rule {
  const inner = innerOf(resolved(rule));
  return inner === undefined ? resolved(rule) : unwrapped(inner);
}

function rulesUnder({ rules }: Reading, key: string): Rule[] {
  return rules.map(unwrapped).flatMap((rule) => {
    const { spec } = rule;
    if (spec.kind === "list" || spec.kind === "dict") return [spec.item];
    const declared = fieldSetsOf(rule).flatMap((fields) => fields.find(key)?.rule ?? []);
    return (spec.kind === "choice" || spec.kind === "factory") && isTypeKey(key) ? [...declared, ANY_VALUE] : declared;
  });
}

/** The key itself if it is declared, and else each name that it is near. */
function readingsUnder(reading: Reading, key: Key): Reading[] {
  const rules = rulesUnder(reading, String(key));
  if (rules.length > 0) return [{ path: appendKey(reading.path, key), rules }];
  const names = reading.rules.flatMap((rule) => [
    ...fieldSetsOf(rule).flatMap((fields) => fields.names),
    ...(unwrapped(rule).kind === "choice" ? ["type"] : []),
  ]);
  return [...new Set(names)]
    .filter((name) => didYouMean(String(key), [name]) !== undefined)
    .map((name) => ({ path: appendKey(reading.path, name), rules: rulesUnder(reading, name) }));
}

function isSection(rule: Rule): boolean {
  return ["object", "factory"].includes(unwrapped(rule).kind);
}

function missesAt(place: Place, readings: readonly Reading[]): NearMiss[] {
  if (readings.length === 0) return [];
  const isDeclared = readings.some(({ path }) => path === pathOf(place));
  const hasKeys = place.node?.kind === "record" && !isReference(place.node);
  // `mode: 1` is no slip for the section `model`, and `mode: { ... }` is one only if its keys fit that section.
  const fitting = readings.filter(({ rules }) => isReference(place.node) || !rules.every(isSection));
  if (isDeclared || (hasKeys && fitting.length === 0)) {
    return writtenChildren(place).flatMap((child) => {
      const below = isReserved(child.key) ? [] : readings.flatMap((reading) => readingsUnder(reading, child.key));
      return missesAt(child, below);
    });
  }
  const paths = fitting.map(({ path }) => path);
  const hint = didYouMean(pathOf(place), paths);
  if (hint === undefined) return [];
  return [{ keys: keysOf(place), issue: issueAt(place, "unknown-key", "no parameter is declared here", hint) }];
}

/** The likely slips in a layer. Any other undeclared key is left alone, since the program may read it by its path. */
export function nearMisses(layer: Node, shapes: readonly Rule[]): NearMiss[] {
  return missesAt(rootPlace(layer), [{ path: "", rules: shapes.map(withSections) }]);
}
