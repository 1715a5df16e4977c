// Finds the value that a builder reads: at its own key, at another path, in a variable, or in its default.
import { structureOf } from "../builders/kinds.js";
import { fieldSetsOf, type Rule } from "../builders/rule.js";
import { ConfigError, unlessFaulty } from "../issues/config-error.js";
import { listNames } from "../issues/suggestion.js";
import { secrecyAt, secrecyThrough } from "../secrets/secrecy.js";
import { nodeFromData } from "../tree/code-data.js";
import { isReference } from "../tree/directives.js";
import { locatedAt } from "../tree/expansion.js";
import { makeOrigin, type Node, scalarNode, variableOrigin } from "../tree/node.js";
import { issueAt, type Place, withNode } from "../tree/place.js";
import { isSameData } from "../tree/plain-objects.js";
import { changesType } from "../tree/type-key.js";
import { lostKeys } from "../tree/warnings.js";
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
  const other = rule.alternative && !own.node ? reader.findForBuilder(rule.alternative) : undefined;
  const place = other?.node ? other : own;
  const hasValue = place.parent !== undefined && (place.node !== undefined || reader.overrideAt(place) !== undefined);
  if (rule.sharedPath === undefined || hasValue) return [place, mode];
  const secrecy = secrecyAt(rule.sharedPath, mode.secrecy);
  return [reader.findForBuilder(rule.sharedPath), { ...SHARED_MODE, secrecy, referred: rule.kind !== "scalar" }];
}

/** Follows references from a place. Inside `json()` data, `$ref` is an ordinary key. */
export function followFor(run: PlanRun, rule: Rule, place: Place): Place {
  return run.context.reader.follow(place, rule.kind !== "json");
}

/** Settles on the value for `asked`, whose references lead to `target`, and tells the observer. */
export function findValue(run: PlanRun, rule: Rule, asked: Place, target: Place, mode: Mode): Found {
  const isFallback = target.node === undefined && (rule.env !== undefined || rule.fallback !== undefined);
  if (rule.fallback !== undefined && !isFallback) warnOfLostDefault(run, rule, target, mode);
  const written = isFallback ? withFallback(run, rule, target) : asked;
  const place = isFallback ? followFor(run, rule, written) : target;
  if (!mode.inText) run.observer?.value?.(rule, isFallback ? written : place, isFallback);
  const hasMoved = place.parent !== written.parent || place.key !== written.key;
  return { asked, written, place, isFallback, mode: hasMoved ? throughReference(asked, written, mode) : mode };
}

/**
 * The mode at the far end of a reference. A `$ref` shares what is built there, and a `${ref:}` only copies the value.
 */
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
  return fallback === undefined ? place : withNode(place, defaultNode(run, fallback, place));
}

function defaultNode({ context }: PlanRun, fallback: NonNullable<Rule["fallback"]>, place: Place): Node {
  if (!defaults.has(fallback)) {
    const data = locatedAt(place, () => nodeFromData(fallback.value, makeOrigin(), context.reader.limits));
    defaults.set(fallback, data);
  }
  return defaults.get(fallback)!;
}

/**
 * The keys or items of a builder's default that a value lacks, but for those that get the same from their own default.
 */
function lostParts(rule: Rule, node: Node, whole: Node | undefined): string[] {
  if (node.kind === "list" && whole?.kind === "list") {
    return whole.items.map((_, at) => `[${at}]`).slice(node.items.length);
  }
  if (node.kind !== "record" || whole?.kind !== "record" || isReference(whole)) return [];
  if (rule.kind === "choice" && changesType(whole, node)) return [];
  const values = rule.fallback!.value as Readonly<Record<string, unknown>>;
  const hasSameDefault = (key: string): boolean =>
    key in values &&
    fieldSetsOf(rule).some((fields) => isSameData(fields.find(key)?.rule.fallback?.value, values[key]));
  return lostKeys(node, whole).filter((key) => !hasSameDefault(key));
}

/**
 * A default applies whole or not at all. Someone who sets one part by its path, as `APP_DB__POOL` does, expects a
 * merge.
 */
function warnOfLostDefault(run: PlanRun, rule: Rule, place: Place, { secrecy }: Mode): void {
  const { node } = place;
  if ((node?.kind !== "record" && node?.kind !== "list") || !node.isPartial) return;
  const lost = lostParts(
    rule,
    node,
    unlessFaulty(() => defaultNode(run, rule.fallback!, place)),
  );
  if (lost.length === 0) return;
  const names = secrecy === "secret" ? "its other parts" : listNames(lost);
  const message = `the default is replaced whole and loses ${names}, because only a part of this value is set`;
  const hint = "Set those too, or move the default into a file or into the builders of the parts.";
  run.context.warn(issueAt(place, "dropped-keys", message, hint));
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
