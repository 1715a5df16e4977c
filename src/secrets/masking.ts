import { structureOf } from "../builders/kinds.js";
import { type Place, placeIn } from "../tree/place.js";
import type { Part } from "../tree/placeholders.js";
import { mapEmbedded } from "./embedded.js";
import type { Declared, Outline } from "./outline.js";
import { mayHoldPassword } from "./passwords.js";
import { mapTemplate, writeTemplate } from "./template.js";

/** Whether a builder reads text at this path as a list or an object. */
export function readsStructure({ rules }: Declared): boolean {
  return rules.some((rule) => structureOf(rule) !== undefined);
}

/**
 * Maps the values inside text that a builder reads as a list or an object, such as `{"password": "x"}` in a flag. `map`
 * gets each value with the path that planning would give it, and what is declared there.
 */
export function mapValuesInText(
  outline: Outline,
  parts: readonly Part[],
  place: Place,
  declared: Declared,
  map: (parts: readonly Part[], place: Place, declared: Declared) => readonly Part[] | undefined,
): Part[] | undefined {
  const isList = declared.rules.some((rule) => structureOf(rule) === "list");
  return mapEmbedded(parts, isList, (value, keys) => {
    let [inner, own] = [place, declared];
    for (const [at, key] of keys.entries()) {
      inner = placeIn(inner, key, place.node);
      own = outline.under(own, key, at === keys.length - 1 ? writeTemplate(value) : undefined);
    }
    return map(value, inner, own);
  });
}

/** Maps each secret piece of a text, whether literal or a placeholder. Returns undefined if no piece is secret. */
export function mapSecrets(
  outline: Outline,
  given: readonly Part[],
  place: Place,
  declared: Declared,
  map: (part: Part, place: Place) => Part,
): readonly Part[] | undefined {
  let found = false;
  const visit = (part: Part, secret: boolean): Part => {
    found ||= secret;
    return secret ? map(part, place) : part;
  };
  if (declared.secrecy === "secret") {
    const parts = mapTemplate(given, true, visit);
    return found ? parts : undefined;
  }
  if (readsStructure(declared)) {
    const inner = mapValuesInText(outline, given, place, declared, (...value) => mapSecrets(outline, ...value, map));
    if (inner !== undefined) return inner;
  }
  if (declared.secrecy === "public" || !given.some((part) => typeof part !== "string" || mayHoldPassword(part))) {
    return undefined;
  }
  const parts = mapTemplate(given, false, visit);
  return found ? parts : undefined;
}
