import { fieldSetsOf, makeRule, type Rule, settle } from "../builders/rule.js";
import { literalType } from "../builders/scalars.js";
import { issuesOf } from "../issues/config-error.js";
import { partsOf } from "../tree/expansion.js";
import { childrenOf, stringIn } from "../tree/node.js";
import { appendKey, indexIn, type Key, readReference } from "../tree/path.js";
import { keysOf, type Place, placeIn } from "../tree/place.js";
import type { Part } from "../tree/placeholders.js";
import { isReference, type Reader } from "../tree/reader.js";
import { fold } from "../tree/spelling.js";
import { isSecretName } from "./patterns.js";
import { mapTemplate } from "./template.js";

/** What is declared for one path. Every choice of a `oneOf` counts, whichever is made. */
export interface Declared {
  readonly rules: readonly Rule[];
  readonly secret: boolean;
  readonly foldedPath: string;
}

const ANYTHING: Rule = makeRule({ kind: "json", schema: true });
const typeRules: WeakMap<object, Rule> = new WeakMap();

/** The rule, and for `lazy` the one inside it. */
function unwrap(rule: Rule): Rule[] {
  const settled = settle(rule);
  return settled.spec.kind === "lazy" ? [settled, ...unwrap(settled.spec.inner)] : [settled];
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
  return spec.kind === "lazy" ? [] : fieldSetsOf(rule).flatMap((fields) => fields.find(String(key))?.rule ?? []);
}

/**
 * What shapes and key names say of each path, without planning, so that it holds for a faulty configuration and for
 * overridden values too. What is said of a reference is also said of its target.
 */
export class Outline {
  readonly root: Declared;
  readonly #referred: Map<string, Declared> = new Map();

  constructor(
    readonly reader: Reader,
    private readonly shapes: readonly Rule[],
    private readonly guard?: Outline,
  ) {
    const rules = shapes.flatMap(unwrap);
    this.root = { rules, secret: rules.some((rule) => rule.secret), foldedPath: "" };
    const queue: Place[] = [reader.root];
    for (const place of queue) this.#spread(place, this.at(keysOf(place)), queue);
  }

  /** This outline, with the paths that references make secret in `other` secret here too. */
  guardedBy(other: Outline): Outline {
    return new Outline(this.reader, this.shapes, other);
  }

  at(keys: readonly Key[]): Declared {
    return keys.reduce((declared, key) => this.under(declared, key), this.root);
  }

  under(parent: Declared, key: Key): Declared {
    const foldedPath = appendKey(parent.foldedPath, fold(String(key)));
    const referred = this.#referred.get(foldedPath);
    const own = parent.rules.flatMap((rule) => rulesUnder(rule, key)).flatMap(unwrap);
    const rules = [...new Set([...own, ...(referred?.rules ?? [])])];
    const secret =
      parent.secret ||
      isSecretName(key) ||
      referred?.secret === true ||
      (this.guard !== undefined && this.guard.#referred.get(foldedPath)?.secret === true) ||
      rules.some((rule) => rule.secret);
    return { rules, secret, foldedPath };
  }

  #spread(place: Place, declared: Declared, queue: Place[]): void {
    const node = place.node;
    try {
      if (isReference(node)) return this.#refer(this.reader.follow(place), declared, queue);
      const parts = stringIn(node)?.includes("${ref:") ? partsOf(place, this.reader.limits) : undefined;
      if (parts !== undefined) this.#spreadText(parts, declared, queue);
    } catch (error) {
      // A broken reference leads nowhere. Planning reports it.
      issuesOf(error);
    }
    for (const [key, child] of childrenOf(node)) {
      if (child.kind === "scalar" && !stringIn(child)?.includes("${ref:")) continue;
      this.#spread(placeIn(place, key, child), this.under(declared, key), queue);
    }
  }

  #spreadText(parts: readonly Part[], declared: Declared, queue: Place[]): void {
    mapTemplate(parts, declared.secret, (part, secret) => {
      const isRef = typeof part !== "string" && part.kind === "scheme" && part.name === "ref";
      const target = isRef ? (part as Exclude<Part, string>).parts[0] : undefined;
      const keys = typeof target === "string" ? readReference(target) : undefined;
      const rules = parts.length === 1 ? declared.rules : [];
      if (keys !== undefined) this.#refer(this.reader.find(keys), { ...declared, rules, secret }, queue);
      return part;
    });
  }

  #refer(target: Place, from: Declared, queue: Place[]): void {
    const known = this.at(keysOf(target));
    const rules = [...new Set([...known.rules, ...from.rules])];
    const secret = known.secret || from.secret;
    if (target.parent === undefined || (rules.length === known.rules.length && secret === known.secret)) return;
    this.#referred.set(known.foldedPath, { ...known, rules, secret });
    queue.push(target);
  }
}
