// Finds the value that a builder reads: at its own key, at another path, in a variable, or in its default.
import { structureOf } from "../builders/kinds.js";
import type { Rule } from "../builders/rule.js";
import { ConfigError } from "../issues/config-error.js";
import { secrecyAt, secrecyThrough } from "../secrets/secrecy.js";
import { nodeFromData } from "../tree/code-data.js";
import { isReference } from "../tree/directives.js";
import { locatedAt } from "../tree/expansion.js";
import { makeOrigin, type Node, scalarNode, variableOrigin } from "../tree/node.js";
import { issueAt, type Place, withNode } from "../tree/place.js";
import { canBeAbsent, countsAsAbsent, isEmptyFor } from "./blanks.js";
import { type Mode, SHARED_MODE } from "./mode.js";
import { PlanRun } from "./plan-run.js";

/** A value that has been found for a builder. */
export interface Found {
  /** The place that the builder was asked to read. */
  readonly asked: Place;
  /** The same place, holding the builder's variable or default if the configuration has nothing there. */
  readonly written: Place;
  /** Where `written` leads once references are followed and computed values are evaluated. */
  readonly place: Place;
  /** Whether the variable or the default was used. */
  readonly isFallback: boolean;
  readonly mode: Mode;
}

/**
 * Chooses the place for a builder that has a second one: a `ref()` has its shared section, and an argument of a
 * `configurable` has `global.name`. A value under the builder's own key wins over either.
 */
export function choosePlace(run: PlanRun, rule: Rule, own: Place, mode: Mode): [Place, Mode] {
  const { reader } = run.context;
  if (own.node?.kind === "scalar" && own.node.blank && countsAsAbsent(rule, own.node, own.node)) {
    return choosePlace(run, rule, run.uncover(own, own.node.covered), mode);
  }
  const other = rule.alternative && !own.node ? reader.find(rule.alternative) : undefined;
  const place = other?.node ? other : own;
  const hasValue = place.parent !== undefined && (place.node !== undefined || reader.overrideAt(place) !== undefined);
  if (rule.sharedPath === undefined || hasValue) return [place, mode];
  const secrecy = secrecyAt(rule.sharedPath, mode.secrecy);
  return [reader.find(rule.sharedPath), { ...SHARED_MODE, secrecy, referred: rule.kind !== "scalar" }];
}

/** Follows references from a place. Inside `json()` data, `$ref` is an ordinary key. */
export function followFor(run: PlanRun, rule: Rule, place: Place): Place {
  return run.context.reader.follow(place, rule.kind !== "json");
}

/** Settles on the value for `asked`, whose references lead to `target`, and tells the observer. */
export function findValue(run: PlanRun, rule: Rule, asked: Place, target: Place, mode: Mode): Found {
  const isFallback = target.node === undefined && (rule.env !== undefined || rule.fallback !== undefined);
  const written = isFallback ? withFallback(run, rule, target) : asked;
  const place = isFallback ? followFor(run, rule, written) : target;
  if (!mode.inText) run.observer?.value?.(rule, isFallback ? written : place, isFallback);
  const hasMoved = place.parent !== written.parent || place.key !== written.key;
  return { asked, written, place, isFallback, mode: hasMoved ? throughReference(asked, written, mode) : mode };
}

/** The mode at the far end of a reference. A `$ref` shares what is built there, and a `${ref:}` only copies the value. */
function throughReference(asked: Place, written: Place, { secrecy, shared, inText }: Mode): Mode {
  return {
    secrecy: secrecyThrough(asked, secrecy),
    shared: shared || isReference(written.node),
    inText,
    referred: true,
  };
}

/** The node for each `.default()`, which is made once. */
const defaults: WeakMap<object, Node> = new WeakMap();

/** The place with the value of the builder's `.env()` or, failing that, of its `.default()`. */
function withFallback(run: PlanRun, rule: Rule, place: Place): Place {
  const { env, fallback } = rule;
  const { reader } = run.context;
  const text = env === undefined ? undefined : reader.variable(env, place);
  const node = text === undefined ? undefined : scalarNode(text, variableOrigin(reader.sourceOfVariable(env!)));
  if (node !== undefined && !(canBeAbsent(rule) && isEmptyFor(rule, node))) return withNode(place, node);
  if (fallback === undefined) return place;
  if (!defaults.has(fallback)) {
    const data = locatedAt(place, () => nodeFromData(fallback.value, makeOrigin(), reader.limits));
    defaults.set(fallback, data);
  }
  return withNode(place, defaults.get(fallback));
}

export function refuseMissing(rule: Rule, place: Place): never {
  const { env } = rule;
  const message = env === undefined ? "a value is required" : `a value is required, here or in variable ${env}`;
  const { source: around, ...issue } = issueAt(place, "missing", message);
  // A missing section at the top could go into any file, so the first line of the last file would only mislead.
  const position = structureOf(rule) !== undefined && place.parent?.parent === undefined ? undefined : around;
  const source = env === undefined ? position : { ...position, variable: env };
  throw new ConfigError([{ ...issue, ...(source && { source }) }]);
}
