import { fieldSetsOf, resolved, type Rule } from "../builders/rule.js";
import { foldPath } from "../tree/path.js";
import { keysOf, type Place } from "../tree/place.js";
import type { Context } from "./context.js";
import type { Mode } from "./mode.js";

const specIds: WeakMap<object, number> = new WeakMap();
let specCount: number = 0;

/** Identifies a shared node, as its builder and its path do. */
function idOf({ spec }: Rule, place: Place): string {
  if (!specIds.has(spec)) specIds.set(spec, specCount++);
  return `${specIds.get(spec)} ${foldPath(keysOf(place))}`;
}

/**
 * Decides whether an optional value with nothing in the configuration is absent. A shared section can be built from
 * variables and defaults alone, and an optional `ref()` must not miss an instance that the rest of the program has.
 */
export class Optionals {
  readonly #absent: Set<string> = new Set();

  /** `required` are the nodes that some builder in this call takes without `.optional()`. */
  constructor(
    private readonly context: Context,
    private readonly required: Set<string>,
  ) {}

  /** Whether a node that was left out has since turned out to be required, so that planning has to start over. */
  get hasMissedOne(): boolean {
    return [...this.#absent].some((id) => this.required.has(id));
  }

  /** Decides for a place that holds nothing. */
  isAbsent(rule: Rule, place: Place, { shared }: Mode): boolean {
    const isSection = rule.kind === "factory" || rule.kind === "object";
    if (!rule.optional) {
      if (isSection && (shared || (rule.spec.kind === "factory" && rule.spec.factory.sharedPaths.size > 0))) {
        this.required.add(idOf(rule, place));
      }
      return false;
    }
    if (this.#hasOverrideInside(place)) return false;
    if (!isSection || rule.sharedPath === undefined) return true;
    const id = idOf(rule, place);
    if (this.required.has(id) || this.#isReplaced(rule) || this.#hasVariable(rule, place, new Set())) return false;
    this.#absent.add(id);
    return true;
  }

  #hasOverrideInside(place: Place): boolean {
    const { overrides } = this.context.reader.settings;
    if (overrides.size === 0) return false;
    const keys = keysOf(place);
    return [...overrides.values()].some((each) => foldPath(each.keys.slice(0, keys.length)) === foldPath(keys));
  }

  #isReplaced({ spec }: Rule): boolean {
    return spec.kind === "factory" && this.context.replacedFactories.has(spec.factory);
  }

  /** Whether the `.env()` variable of any of its arguments is set. The arguments of another `ref()` are not its own. */
  #hasVariable(rule: Rule, place: Place, seen: Set<unknown>): boolean {
    if (seen.has(rule.spec) || rule.kind === "choice" || seen.size > this.context.reader.limits.depth) return false;
    seen.add(rule.spec);
    return fieldSetsOf(rule)
      .flatMap(({ list }) => list.map((field) => resolved(field.rule)))
      .filter(({ sharedPath }) => sharedPath === undefined)
      .some((part) => {
        const text = part.env === undefined ? undefined : this.context.reader.variable(part.env, place);
        return Boolean(text?.trim()) || (!part.optional && this.#hasVariable(part, place, seen));
      });
  }
}
