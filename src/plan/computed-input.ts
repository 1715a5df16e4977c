import { ruleOf } from "../builders/builder.js";
import { traitsOf } from "../builders/kinds.js";
import {
  ANY_VALUE,
  Fields,
  fieldSetsOf,
  makeRule,
  modified,
  resolved,
  type Rule,
  type Spec,
} from "../builders/rule.js";
import { rulesIn, withSections } from "../builders/sections.js";
import { fail } from "../issues/config-error.js";
import { holdsSecret, secretInput } from "../secrets/marking.js";
import { secrecyAt, secrecyOf } from "../secrets/secrecy.js";
import { foldPath, formatPath, type Key, parsePath, type Path } from "../tree/path.js";
import { keysOf, type Place } from "../tree/place.js";
import type { Context } from "./context.js";
import { type DeclaredPlace, declaredUnder } from "./declared-place.js";
import { DEFAULT_MODE, withSecrecy } from "./mode.js";
import { planOrThrow } from "./planner.js";
import { dataOfPlan } from "./steps.js";

function isData(rule: Rule): boolean {
  return rulesIn(rule).every(([, part]) => traitsOf(part).isData);
}

/**
 * Finds the place and the builder for a path. The builder that is being planned is asked first, and then the shapes,
 * latest first. The first that declares the path wins.
 */
function locate(context: Context, shapes: readonly Rule[], keys: readonly Key[]): DeclaredPlace {
  const under = (rule: Rule | undefined, place: Place = context.reader.root): DeclaredPlace => {
    const above = keysOf(place);
    const start: DeclaredPlace = { rule, place, secrecy: secrecyAt(above) };
    return keys.slice(above.length).reduce((outer, key) => declaredUnder(context, outer, key), start);
  };
  const { subject } = context.planning;
  const found = shapes.map((shape) => under(withSections(shape))).reverse();
  if (subject !== undefined) {
    const { rule, place } = subject;
    const above = keysOf(place);
    if (above.length === 0) found.unshift(under(withSections(rule)));
    else if (foldPath(above) === foldPath(keys.slice(0, above.length))) found.unshift(under(rule, place));
    // The path is outside the section that is being planned, so only the section's `ref()` builders can declare it.
    else found.push(under(withSections(modified(rule, { sharedPath: above }))));
  }
  return found.find(({ rule }) => rule) ?? found.find(({ place }) => place.node) ?? under(undefined);
}

function partsWithDeclaredSources(spec: Spec, declared: Rule): Spec {
  if ("item" in spec) {
    return "item" in declared.spec ? { ...spec, item: withDeclaredSources(spec.item, declared.spec.item) } : spec;
  }
  const [fields, otherChoice] = fieldSetsOf(declared);
  if (spec.kind !== "object" || fields === undefined || otherChoice !== undefined) return spec;
  const rules = spec.fields.list.map(({ name, rule }): [string, Rule] => [
    name,
    withDeclaredSources(rule, fields.find(name)?.rule),
  ]);
  return { ...spec, fields: new Fields(rules) };
}

/**
 * Gives the builder that was passed to `get` the variable, default and `ref()` path of the declared builder, so that a
 * computed value sees the same value as the program.
 */
function withDeclaredSources(given: Rule, known: Rule | undefined): Rule {
  if (known === undefined) return given;
  const [own, declared] = [resolved(given), resolved(known)];
  const { env = own.env, fallback = own.fallback, sharedPath = own.sharedPath, alternative } = declared;
  const secrecy = declared.secrecy === "secret" ? declared.secrecy : secrecyOf(own, declared.secrecy);
  // Do not descend into a recursive builder, because its parts never end.
  const spec = given.kind === "recursive" ? own.spec : partsWithDeclaredSources(own.spec, declared);
  return makeRule(spec, { ...own, env, fallback, sharedPath, alternative, secrecy });
}

/** Implements the `get` that a computed value receives. `shapes` declare the variables and defaults that apply. */
export function readInput(context: Context, shapes: readonly Rule[], path: Path, builder: unknown): unknown {
  const keys = parsePath(path);
  const own = builder === undefined ? undefined : ruleOf(builder, formatPath(keys));
  if (own !== undefined && !isData(own)) {
    const hint = "Read its arguments one by one.";
    fail("usage", "a computed value reads data, and cannot build anything", { path: formatPath(keys), hint });
  }
  const { rule: declared, place, secrecy } = locate(context, shapes, keys);
  const rule =
    own === undefined && declared && isData(declared) ? declared : withDeclaredSources(own ?? ANY_VALUE, declared);

  const { reader } = context;
  const { onRead } = reader;
  if (holdsSecret(rule, secrecy) || (declared && holdsSecret(declared, secrecy))) {
    reader.onRead = (input) => onRead?.(secretInput(input));
  }
  try {
    return dataOfPlan(
      planOrThrow({ ...context, decorators: [] }, rule, place, { mode: withSecrecy(DEFAULT_MODE, secrecy) }),
    );
  } finally {
    reader.onRead = onRead;
  }
}
