import { traitsOf } from "../builders/kinds.js";
import { rulesUnder, withWrapped } from "../builders/parts.js";
import { ANY_VALUE, fieldSetsOf, type Rule } from "../builders/rule.js";
import { withSections } from "../builders/sections.js";
import type { Issue } from "../issues/issue.js";
import { didYouMean } from "../issues/suggestion.js";
import { isReference, isReserved } from "../tree/directives.js";
import { writtenChildren } from "../tree/lookup.js";
import type { Node } from "../tree/node.js";
import { appendKey, type Key } from "../tree/path.js";
import { issueAt, keysOf, pathOf, type Place, rootPlace } from "../tree/place.js";
import { isTypeKey } from "../tree/type-key.js";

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
  return withWrapped(rule).at(-1)!;
}

function rulesAfter({ rules }: Reading, key: Key): Rule[] {
  // A factory's section may have a `type` that names the factory.
  const namesFactory = isTypeKey(String(key)) && rules.some((rule) => unwrapped(rule).kind === "factory");
  return [...rules.flatMap((rule) => rulesUnder(rule, key)), ...(namesFactory ? [ANY_VALUE] : [])];
}

/** The key itself if it is declared, and else each name that it is near. */
function readingsUnder(reading: Reading, key: Key): Reading[] {
  const rules = rulesAfter(reading, key);
  if (rules.length > 0) return [{ path: appendKey(reading.path, key), rules }];
  const names = reading.rules.flatMap((rule) => [
    ...fieldSetsOf(rule).flatMap((fields) => fields.names),
    ...(unwrapped(rule).kind === "choice" ? ["type"] : []),
  ]);
  return [...new Set(names)]
    .filter((name) => didYouMean(String(key), [name]) !== undefined)
    .map((name) => ({ path: appendKey(reading.path, name), rules: rulesAfter(reading, name) }));
}

/** Whether a builder takes only an object of declared keys. A `oneOf` also takes the bare name of a choice. */
function isSection(given: Rule): boolean {
  const rule = unwrapped(given);
  return traitsOf(rule).keys === "fields" && rule.kind !== "choice";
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
