import { isDictionary, traitsOf } from "../builders/kinds.js";
import { rulesUnder, withWrapped } from "../builders/parts.js";
import { innerOf, type Rule } from "../builders/rule.js";
import { refsIn } from "../builders/sections.js";
import { unlessFaulty } from "../issues/config-error.js";
import { isReference, mayRefer, plainTargetOf } from "../tree/directives.js";
import { partsOf } from "../tree/expansion.js";
import { forEachChild, type Node, type RecordNode } from "../tree/node.js";
import { type Key, readReference } from "../tree/path.js";
import { keysOf, type Place, placeIn } from "../tree/place.js";
import type { Part } from "../tree/placeholders.js";
import type { Reader } from "../tree/reader.js";
import { fold } from "../tree/spelling.js";
import { isSecretName, isSecretNameFor } from "./names.js";
import { namesSecret, type Secrecy, secrecyOf, secrecyUnder } from "./secrecy.js";
import { mapTemplate } from "./template.js";

/** What is declared for one path. Every choice of a `oneOf` counts, whichever is made. */
export interface Declared {
  readonly rules: readonly Rule[];
  /** Those that read this path itself, and not through a reference to it. */
  readonly own: readonly Rule[];
  readonly secrecy: Secrecy;
  /** Whether `.secret()` stands here or above, which makes the keys of a dict secret too. */
  readonly isMarkedSecret: boolean;
  /** What is said of this path and of those below it from elsewhere. */
  readonly referrals: Referrals | undefined;
  /** What has been worked out below: by key, or once for all if there are no fields, and then by what the key's name says. */
  readonly children: Map<Key, Partial<Record<Secrecy, Declared>>>;
  /** Whether its builders tell one key from another. */
  readonly hasFields: boolean;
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

function declaredOf(rules: readonly Rule[], secrecy: Secrecy, inSealed: boolean): Declared {
  const isMarkedSecret = secrecy === "secret" && (inSealed || rules.some((rule) => rule.secrecy === "secret"));
  const hasFields = rules.map(traitsOf).some(({ keys }) => keys === "fields" || keys === "indexes");
  return { rules, own: rules, secrecy, isMarkedSecret, referrals: undefined, children: new Map(), hasFields };
}

export function declaredBy(given: readonly Rule[], around: Secrecy, inSealed: boolean = false): Declared {
  const rules = given.flatMap(withWrapped);
  return declaredOf(rules, secrecyFrom(rules, around), inSealed);
}

/** Whether two spellings of a key are two keys here. */
export function keepsSpelling({ rules }: Declared): boolean {
  return rules.some((rule) => traitsOf(rule).keys === "verbatim");
}

/** Such a dict is printed as one value. */
export function hasSecretKeys({ isMarkedSecret, rules }: Declared): boolean {
  return isMarkedSecret && rules.some(isDictionary);
}

/** The secrecy under a key whose value is not at hand. Its builders tell what kind of value that would be. */
function secrecyUnseen({ rules, secrecy }: Declared, key: Key): Secrecy {
  const own = rules.flatMap((rule) => rulesUnder(rule, key));
  if (own.length === 0) return secrecyUnder(key, secrecy);
  return own.some((rule) => namesSecret(key, rule)) ? "secret" : secrecy;
}

/**
 * What shapes and key names say of each path, without planning, so that it holds for a faulty configuration and for
 * overridden values too. What is said of a reference is also said of its target.
 */
export class Outline {
  readonly root: Declared;
  readonly #referrals: Referrals = noReferrals();
  /** Paths with one builder and one secrecy are alike below, as the items of a list are. */
  readonly #alike: Map<Rule | undefined, Partial<Record<Secrecy | "sealed", Declared>>> = new Map();
  readonly #queue: Place[];
  readonly #followed: Map<Declared, Set<string>> = new Map();

  constructor(
    readonly reader: Reader,
    private readonly shapes: readonly Rule[],
  ) {
    const whole = shapes.filter(({ sharedPath }) => !sharedPath?.length);
    this.root = { ...declaredBy(whole, "unknown"), referrals: this.#referrals };
    for (const rule of shapes.flatMap(refsIn)) referralsAt(this.#referrals, rule.sharedPath!).homed.add(rule);
    this.#queue = [reader.root];
    for (const place of this.#queue) this.#spread(place, this.of(place));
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

  /** `holds` is the value at the path, if it is at hand: some names are a secret's only for some values. */
  at(keys: readonly Key[], holds?: Node): Declared {
    return keys.reduce(
      (declared, key, at) => this.under(declared, key, at === keys.length - 1 ? holds : undefined),
      this.root,
    );
  }

  of({ parent, key, node }: Place): Declared {
    return parent === undefined ? this.root : this.under(this.of(parent), key, node);
  }

  under(parent: Declared, key: Key, holds?: Node | string): Declared {
    const referrals = parent.referrals?.below.size ? parent.referrals.below.get(fold(String(key))) : undefined;
    const name = typeof key === "number" || !parent.hasFields ? 0 : key;
    const around = holds === undefined ? secrecyUnseen(parent, key) : secrecyUnder(key, parent.secrecy, holds);
    const known = referrals === undefined ? parent.children.get(name)?.[around] : undefined;
    if (known !== undefined) return known;
    const own = [...parent.rules.flatMap((rule) => rulesUnder(rule, key)), ...(referrals?.homed ?? [])];
    let declared = declaredBy([...new Set(own)], around, parent.isMarkedSecret);
    if (referrals === undefined) {
      if (declared.rules.length < 2) declared = this.#shared(declared);
      parent.children.set(name, { ...parent.children.get(name), [around]: declared });
      return declared;
    }
    const rules = [...new Set([...declared.rules, ...referrals.rules])];
    const secrecy = referrals.secret ? "secret" : declared.secrecy;
    return { ...declaredOf(rules, secrecy, parent.isMarkedSecret), own: declared.rules, referrals };
  }

  #shared(declared: Declared): Declared {
    const [rule] = declared.rules;
    if (!this.#alike.has(rule)) this.#alike.set(rule, {});
    return (this.#alike.get(rule)![declared.isMarkedSecret ? "sealed" : declared.secrecy] ??= declared);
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
      if (mayRefer(child)) this.#spread(placeIn(place, key, child), this.under(declared, key, child));
    });
  }

  #spreadReference(place: Place<RecordNode>, declared: Declared): void {
    const path = plainTargetOf(place.node);
    const followed = this.#followed.get(declared) ?? new Set();
    // A name such as `salt` is a secret's only for a single value, which a reference may lead to.
    const mayBeNamed = declared.secrecy === "unknown" && isSecretNameFor(place.key, "text");
    if (followed.has(path!) && !mayBeNamed) return;
    if (path !== undefined) this.#followed.set(declared, followed.add(path));
    unlessFaulty(() => {
      const target = this.reader.targetOf(place);
      const isNamed = mayBeNamed && isSecretName(place.key, this.reader.follow(target).node);
      this.#refer(target, declared.rules, declared.secrecy === "secret" || isNamed);
    });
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
    const known = this.of(target);
    const isNews = (secret && known.secrecy !== "secret") || rules.some((rule) => !known.rules.includes(rule));
    if (target.parent === undefined || !isNews) return;
    const referrals = referralsAt(this.#referrals, keysOf(target));
    for (const rule of rules) referrals.rules.add(rule);
    referrals.secret ||= secret;
    this.#queue.push(target);
  }
}
