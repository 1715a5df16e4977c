import { isDictionary, traitsOf } from "../builders/kinds.js";
import { rulesUnder, withWrapped } from "../builders/parts.js";
import { innerOf, type Rule } from "../builders/rule.js";
import { refsIn } from "../builders/sections.js";
import { unlessFaulty } from "../issues/config-error.js";
import { isReference, mayHoldAnyReference, plainTargetOf } from "../tree/directives.js";
import { partsOf } from "../tree/expansion.js";
import { withEveryKey } from "../tree/lookup.js";
import { forEachChild, type Node, type RecordNode } from "../tree/node.js";
import type { Key } from "../tree/path.js";
import { keysOf, type Place, placeIn } from "../tree/place.js";
import type { Part } from "../tree/placeholders.js";
import type { Reader } from "../tree/reader.js";
import { keysOfTarget } from "../tree/relative-paths.js";
import { fold } from "../tree/spelling.js";
import { isSecretInPair, isSecretName, isSecretNameFor } from "./names.js";
import { namesSecret, type Secrecy, secrecyOf, secrecyUnder } from "./secrecy.js";
import { mapTemplate } from "./template.js";

/** What the builders declare for one path. Every choice of a `oneOf` counts, whichever the configuration makes. */
export interface Declared {
  readonly rules: readonly Rule[];
  /** The builders in `rules` that read this path directly, and not through a reference to it. */
  readonly directRules: readonly Rule[];
  readonly secrecy: Secrecy;
  /** Whether `.secret()` stands here or above, which makes the keys of a dict secret too. */
  readonly isMarkedSecret: boolean;
  /** What references and `ref()` builders elsewhere declare for this path and the paths below it. */
  readonly referrals: Referrals | undefined;
  /**
   * A cache of the children, by key and then by the secrecy that the key's name gives. Without `hasDistinctKeys`, and
   * for the items of a list, all children share the key 0.
   */
  readonly children: Map<Key, Partial<Record<Secrecy, Declared>>>;
  /** Whether the builders may declare different things for different keys. Those of a dict do not. */
  readonly hasDistinctKeys: boolean;
}

/** What one path inherits from the references and `ref()` builders that point to it. */
interface Referrals {
  /** The `ref()` builders that name this path. */
  readonly refBuilders: Set<Rule>;
  readonly rules: Set<Rule>;
  secret: boolean;
  /** The same for the children, by their keys in a form that ignores spelling. */
  readonly below: Map<string, Referrals>;
}

function noReferrals(): Referrals {
  return { refBuilders: new Set(), rules: new Set(), secret: false, below: new Map() };
}

function referralsAt(top: Referrals, keys: readonly Key[]): Referrals {
  return keys.reduce(({ below }, key) => {
    const folded = fold(String(key));
    return below.get(folded) ?? below.set(folded, noReferrals()).get(folded)!;
  }, top);
}

/** The secrecy of a value that several builders may read: secret if any says so, and public only if all do. */
function combinedSecrecy(rules: readonly Rule[], around: Secrecy): Secrecy {
  const said = rules
    .filter((rule) => innerOf(rule) === undefined || rule.secrecy !== "unknown")
    .map((rule) => secrecyOf(rule, around));
  if (said.includes("secret") || said.length === 0) return said.length === 0 ? around : "secret";
  return said.includes("unknown") ? "unknown" : "public";
}

function declaredOf(rules: readonly Rule[], secrecy: Secrecy, insideMarked: boolean): Declared {
  const isMarkedSecret = secrecy === "secret" && (insideMarked || rules.some((rule) => rule.secrecy === "secret"));
  const hasDistinctKeys = rules.map(traitsOf).some(({ keys }) => keys === "fields" || keys === "indexes");
  return {
    rules,
    directRules: rules,
    secrecy,
    isMarkedSecret,
    referrals: undefined,
    children: new Map(),
    hasDistinctKeys,
  };
}

/** What these builders declare, inside a value whose secrecy is `around`. `insideMarked` means under a `.secret()`. */
export function declaredBy(given: readonly Rule[], around: Secrecy, insideMarked: boolean = false): Declared {
  const rules = given.flatMap(withWrapped);
  return declaredOf(rules, combinedSecrecy(rules, around), insideMarked);
}

/** Whether two spellings of a key are two keys here. */
export function keepsSpelling({ rules }: Declared): boolean {
  return rules.some((rule) => traitsOf(rule).keys === "verbatim");
}

/** Whether this is a dict under `.secret()`. Its keys are secret too, so it is printed as one masked value. */
export function hasSecretKeys({ isMarkedSecret, rules }: Declared): boolean {
  return isMarkedSecret && rules.some(isDictionary);
}

/**
 * The secrecy under a key whose value is not known. Some names mark a secret only for some values, such as text, so the
 * key's builders stand in for the value.
 */
function secrecyFromBuilders({ rules, secrecy }: Declared, key: Key): Secrecy {
  const own = rules.flatMap((rule) => rulesUnder(rule, key));
  if (own.length === 0) return secrecyUnder(key, secrecy);
  return own.some((rule) => namesSecret(key, rule)) ? "secret" : secrecy;
}

/**
 * Tells which builders read each path of a configuration, and whether its value is secret. It works from shapes and key
 * names without planning, so it also covers a faulty configuration and overridden values. The target of a reference
 * inherits what is declared for the reference: if `db.password` refers to `shared.x`, both are secret.
 */
export class Outline {
  readonly root: Declared;
  readonly #referrals: Referrals = noReferrals();
  /** Paths with the same builder and secrecy share one `Declared`, and so share its cache of children. */
  readonly #interned: Map<Rule | undefined, Partial<Record<Secrecy | "marked", Declared>>> = new Map();
  readonly #queue: Place[];
  readonly #followed: Map<Declared, Set<string>> = new Map();

  constructor(
    readonly reader: Reader,
    private readonly shapes: readonly Rule[],
  ) {
    const whole = shapes.filter(({ sharedPath }) => !sharedPath?.length);
    this.root = { ...declaredBy(whole, "unknown"), referrals: this.#referrals };
    for (const rule of shapes.flatMap(refsIn)) referralsAt(this.#referrals, rule.sharedPath!).refBuilders.add(rule);
    this.#queue = [reader.root];
    for (const place of this.#queue) this.#passToTargets(place, this.of(place));
  }

  /** Returns an outline that also masks the paths which references make secret in `other`. */
  withSecretsOf(other: Outline): Outline {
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

  /**
   * What is declared at a path. Pass its value as `holds` if it is known: `auth: basic` is no secret, but `auth: x7Gq`
   * is.
   */
  at(keys: readonly Key[], holds?: Node): Declared {
    return keys.reduce(
      (declared, key, at) => this.under(declared, key, at === keys.length - 1 ? holds : undefined),
      this.root,
    );
  }

  /** What is declared at a place. */
  of(place: Place): Declared {
    return place.parent === undefined ? this.root : this.ofChild(this.of(place.parent), place);
  }

  /** Like `of`, where the parent's result is at hand. A name beside the value counts as a key's name does. */
  ofChild(parent: Declared, place: Place): Declared {
    const declared = this.under(parent, place.key, place.node);
    if (!isSecretInPair(place) || declared.rules.some((rule) => rule.secrecy === "public")) return declared;
    return { ...declared, secrecy: "secret", children: new Map() };
  }

  /** What is declared for the child at `key`. `holds` is the child's value, if it is known. */
  under(parent: Declared, key: Key, holds?: Node | string): Declared {
    const referrals = parent.referrals?.below.size ? parent.referrals.below.get(fold(String(key))) : undefined;
    const name = typeof key === "number" || !parent.hasDistinctKeys ? 0 : key;
    const around = holds === undefined ? secrecyFromBuilders(parent, key) : secrecyUnder(key, parent.secrecy, holds);
    const known = referrals === undefined ? parent.children.get(name)?.[around] : undefined;
    if (known !== undefined) return known;
    const own = [...parent.rules.flatMap((rule) => rulesUnder(rule, key)), ...(referrals?.refBuilders ?? [])];
    let declared = declaredBy([...new Set(own)], around, parent.isMarkedSecret);
    if (referrals === undefined) {
      if (declared.rules.length < 2) declared = this.#intern(declared);
      parent.children.set(name, { ...parent.children.get(name), [around]: declared });
      return declared;
    }
    const rules = [...new Set([...declared.rules, ...referrals.rules])];
    const secrecy = referrals.secret ? "secret" : declared.secrecy;
    return { ...declaredOf(rules, secrecy, parent.isMarkedSecret), directRules: declared.rules, referrals };
  }

  #intern(declared: Declared): Declared {
    const [rule] = declared.rules;
    if (!this.#interned.has(rule)) this.#interned.set(rule, {});
    return (this.#interned.get(rule)![declared.isMarkedSecret ? "marked" : declared.secrecy] ??= declared);
  }

  /** Finds the references at or below a place, and passes what is declared for each on to its target. */
  #passToTargets(place: Place, declared: Declared): void {
    const { node } = place;
    // A broken reference is passed over here, because planning reports it.
    if (isReference(node)) return this.#passThroughReference(place as Place<RecordNode>, declared);
    if (node?.kind === "scalar") {
      return unlessFaulty(() =>
        this.#passThroughPlaceholders(partsOf(place, this.reader.limits) ?? [], place, declared),
      );
    }
    if (node === undefined) return;
    forEachChild(node.kind === "record" ? withEveryKey(node) : node, (child, key) => {
      if (!mayHoldAnyReference(child)) return;
      const inner = placeIn(place, key, child);
      this.#passToTargets(inner, this.ofChild(declared, inner));
    });
  }

  #passThroughReference(place: Place<RecordNode>, declared: Declared): void {
    const path = plainTargetOf(place.node);
    const followed = this.#followed.get(declared) ?? new Set();
    // A name such as `salt` marks a single value as secret, but not a section, so the target has to be looked at.
    const mayBeNamed = declared.secrecy === "unknown" && isSecretNameFor(place.key, "text");
    if (followed.has(path!) && !mayBeNamed) return;
    if (path !== undefined) this.#followed.set(declared, followed.add(path));
    unlessFaulty(() => {
      const target = this.reader.targetOf(place);
      const isNamed = mayBeNamed && isSecretName(place.key, this.reader.follow(target).node);
      this.#declareAtTarget(target, declared.rules, declared.secrecy === "secret" || isNamed);
    });
  }

  #passThroughPlaceholders(parts: readonly Part[], place: Place, { rules, secrecy }: Declared): void {
    mapTemplate(parts, secrecy === "secret", (part, secret) => {
      const target =
        typeof part !== "string" && part.kind === "scheme" && part.name === "ref" ? part.parts[0] : undefined;
      const keys = typeof target === "string" ? keysOfTarget(target, place) : undefined;
      if (keys !== undefined) {
        this.#declareAtTarget(this.reader.findForBuilder(keys), parts.length === 1 ? rules : [], secret);
      }
      return part;
    });
  }

  /** Adds builders and secrecy to a target. If that changes it, it is queued, since it may hold references too. */
  #declareAtTarget(target: Place, rules: readonly Rule[], secret: boolean): void {
    const known = this.of(target);
    const addsSomething = (secret && known.secrecy !== "secret") || rules.some((rule) => !known.rules.includes(rule));
    if (target.parent === undefined || !addsSomething) return;
    const referrals = referralsAt(this.#referrals, keysOf(target));
    for (const rule of rules) referrals.rules.add(rule);
    referrals.secret ||= secret;
    this.#queue.push(target);
  }
}
