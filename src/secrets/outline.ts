import { refsIn } from "../builders/homes.js";
import { fieldSetsOf, innerOf, makeRule, type Rule, settle } from "../builders/rule.js";
import { literalType } from "../builders/scalars.js";
import { unlessFaulty } from "../issues/config-error.js";
import { isReference, plainTargetOf } from "../tree/directives.js";
import { partsOf } from "../tree/expansion.js";
import { forEachChild, type RecordNode } from "../tree/node.js";
import { indexIn, type Key, readReference } from "../tree/path.js";
import { keysOf, type Place, placeIn } from "../tree/place.js";
import type { Part } from "../tree/placeholders.js";
import type { Reader } from "../tree/reader.js";
import { fold } from "../tree/spelling.js";
import { type Secrecy, secrecyOf, secrecyUnder } from "./subject.js";
import { mapTemplate } from "./template.js";

/** What is declared for one path. Every choice of a `oneOf` counts, whichever is made. */
export interface Declared {
  readonly rules: readonly Rule[];
  readonly secrecy: Secrecy;
  /** What is said of this path and of those below it from elsewhere. */
  readonly referrals: Referrals | undefined;
  /** What has been worked out for the keys that nothing refers to. */
  readonly children: Map<Key, Declared>;
}

/** What references and `ref()` builders say of one path. */
interface Referrals {
  /** The `ref()` builders whose home this is. */
  readonly homed: Set<Rule>;
  readonly rules: Set<Rule>;
  secret: boolean;
  /** By folded key. */
  readonly below: Map<string, Referrals>;
}

function noReferrals(): Referrals {
  return { homed: new Set(), rules: new Set(), secret: false, below: new Map() };
}

function referralsAt(top: Referrals, keys: readonly Key[]): Referrals {
  return keys.reduce(({ below }, key) => {
    const folded = fold(String(key));
    return below.get(folded) ?? below.set(folded, noReferrals()).get(folded)!;
  }, top);
}

/** One builder that says "secret" is enough, and "public" takes them all. */
function secrecyFrom(rules: readonly Rule[], around: Secrecy): Secrecy {
  const said = rules
    .filter((rule) => innerOf(rule) === undefined || rule.secrecy !== "unknown")
    .map((rule) => secrecyOf(rule, around));
  if (said.includes("secret") || said.length === 0) return said.length === 0 ? around : "secret";
  return said.includes("unknown") ? "unknown" : "public";
}

export function declaredBy(given: readonly Rule[], around: Secrecy): Declared {
  const rules = given.flatMap(unwrap);
  return { rules, secrecy: secrecyFrom(rules, around), referrals: undefined, children: new Map() };
}

const ANYTHING: Rule = makeRule({ kind: "json", schema: true });
const typeRules: WeakMap<object, Rule> = new WeakMap();

/** The rule, and for `lazy` or `scoped` the one inside it. */
function unwrap(rule: Rule): Rule[] {
  const settled = settle(rule);
  const inner = innerOf(settled);
  return inner === undefined ? [settled] : [settled, ...unwrap(inner)];
}

function rulesUnder(rule: Rule, key: Key): Rule[] {
  const { spec } = rule;
  if (spec.kind === "dict" || (spec.kind === "list" && indexIn(key) !== undefined)) return [spec.item];
  if (spec.kind === "json" || spec.kind === "standard" || spec.kind === "converter") return [ANYTHING];
  if (spec.kind === "choice" && fold(String(key)) === "type") {
    if (!typeRules.has(spec)) {
      typeRules.set(spec, makeRule({ kind: "scalar", type: literalType([...spec.choices.keys()]) }));
    }
    return [typeRules.get(spec)!];
  }
  return innerOf(rule) ? [] : fieldSetsOf(rule).flatMap((fields) => fields.find(String(key))?.rule ?? []);
}

/**
 * What shapes and key names say of each path, without planning, so that it holds for a faulty configuration and for
 * overridden values too. What is said of a reference is also said of its target.
 */
export class Outline {
  readonly root: Declared;
  readonly #referrals: Referrals = noReferrals();
  /** Paths with one builder and one secrecy are alike below, as the items of a list are. */
  readonly #alike: Map<Rule | undefined, Partial<Record<Secrecy, Declared>>> = new Map();
  readonly #queue: Place[];
  readonly #followed: Map<Declared, Set<string>> = new Map();

  constructor(
    readonly reader: Reader,
    private readonly shapes: readonly Rule[],
  ) {
    this.root = { ...declaredBy(shapes, "unknown"), referrals: this.#referrals };
    for (const rule of shapes.flatMap(refsIn)) referralsAt(this.#referrals, rule.home!).homed.add(rule);
    this.#queue = [reader.root];
    for (const place of this.#queue) this.#spread(place, this.at(keysOf(place)));
  }

  /** This outline, with the paths that references make secret in `other` secret here too. */
  guardedBy(other: Outline): Outline {
    const secretPaths = ({ secret, below }: Referrals, keys: readonly Key[]): (readonly Key[])[] => [
      ...(secret ? [keys] : []),
      ...[...below].flatMap(([key, inner]) => secretPaths(inner, [...keys, key])),
    ];
    const paths = secretPaths(other.#referrals, []).filter((keys) => this.at(keys).secrecy !== "secret");
    if (paths.length === 0) return this;
    const guarded = new Outline(this.reader, this.shapes);
    for (const keys of paths) referralsAt(guarded.#referrals, keys).secret = true;
    return guarded;
  }

  at(keys: readonly Key[]): Declared {
    return keys.reduce((declared, key) => this.under(declared, key), this.root);
  }

  under(parent: Declared, key: Key): Declared {
    const referrals = parent.referrals?.below.size ? parent.referrals.below.get(fold(String(key))) : undefined;
    const name = typeof key === "number" ? 0 : key;
    let declared = referrals === undefined ? parent.children.get(name) : undefined;
    if (declared !== undefined) return declared;
    const own = [...parent.rules.flatMap((rule) => rulesUnder(rule, key)), ...(referrals?.homed ?? [])];
    declared = declaredBy([...new Set(own)], secrecyUnder(key, parent.secrecy));
    if (referrals === undefined) {
      if (declared.rules.length < 2) declared = this.#shared(declared);
      parent.children.set(name, declared);
      return declared;
    }
    const rules = [...new Set([...declared.rules, ...referrals.rules])];
    return { ...declared, rules, referrals, secrecy: referrals.secret ? "secret" : declared.secrecy };
  }

  #shared(declared: Declared): Declared {
    const [rule] = declared.rules;
    if (!this.#alike.has(rule)) this.#alike.set(rule, {});
    return (this.#alike.get(rule)![declared.secrecy] ??= declared);
  }

  #spread(place: Place, declared: Declared): void {
    const { node } = place;
    // A broken reference leads nowhere. Planning reports it.
    if (isReference(node)) return this.#spreadReference(place as Place<RecordNode>, declared);
    if (node?.kind === "scalar") {
      return unlessFaulty(() => this.#spreadText(partsOf(place, this.reader.limits) ?? [], declared));
    }
    if (node === undefined) return;
    forEachChild(node, (child, key) => {
      if (child.kind === "scalar" && !(child.open && (child.value as string).includes("${ref:"))) return;
      this.#spread(placeIn(place, key, child), this.under(declared, key));
    });
  }

  #spreadReference(place: Place<RecordNode>, declared: Declared): void {
    const path = plainTargetOf(place.node);
    const followed = this.#followed.get(declared) ?? new Set();
    if (followed.has(path!)) return;
    if (path !== undefined) this.#followed.set(declared, followed.add(path));
    unlessFaulty(() => this.#refer(this.reader.targetOf(place), declared.rules, declared.secrecy === "secret"));
  }

  #spreadText(parts: readonly Part[], { rules, secrecy }: Declared): void {
    mapTemplate(parts, secrecy === "secret", (part, secret) => {
      const target =
        typeof part !== "string" && part.kind === "scheme" && part.name === "ref" ? part.parts[0] : undefined;
      const keys = typeof target === "string" ? readReference(target) : undefined;
      if (keys !== undefined) this.#refer(this.reader.find(keys), parts.length === 1 ? rules : [], secret);
      return part;
    });
  }

  #refer(target: Place, rules: readonly Rule[], secret: boolean): void {
    const known = this.at(keysOf(target));
    const isNews = (secret && known.secrecy !== "secret") || rules.some((rule) => !known.rules.includes(rule));
    if (target.parent === undefined || !isNews) return;
    const referrals = referralsAt(this.#referrals, keysOf(target));
    for (const rule of rules) referrals.rules.add(rule);
    referrals.secret ||= secret;
    this.#queue.push(target);
  }
}
