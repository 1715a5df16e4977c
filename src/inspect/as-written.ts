// Plans a configuration without its secrets. Each value that comes from outside is replaced by the text that asks for
// it.
import { takesConfiguration, traitsOf } from "../builders/kinds.js";
import { innerOf, resolved, type Rule } from "../builders/rule.js";
import { refsIn, rulesIn } from "../builders/sections.js";
import type { Settings, State } from "../injector/state.js";
import { fail, unlessFaulty } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import type { Context } from "../plan/context.js";
import { orThrow } from "../plan/planner.js";
import type { Plan } from "../plan/steps.js";
import type { MappedLayer, Mapping } from "../sources/variables/variable-layers.js";
import { Entries } from "../tree/entries.js";
import { partsOf } from "../tree/expansion.js";
import { type Assignment, layerOf } from "../tree/layer.js";
import { withinStack } from "../tree/limits.js";
import { joinedChildren } from "../tree/lookup.js";
import { recordNode, textOf } from "../tree/node.js";
import { appendKey, foldPath, type Key } from "../tree/path.js";
import { keysOf, pathOf, type Place } from "../tree/place.js";
import type { Part } from "../tree/placeholders.js";
import type { Override, Reader } from "../tree/reader.js";
import type { Scheme } from "../tree/resolutions.js";
import type { Tree } from "../tree/tree.js";
import { isTypeKey } from "../tree/type-key.js";
import { dryContext, dryPlan, lacksVariable } from "./dry-run.js";

/** A section whose factories depend on a placeholder that cannot be read, such as one for a `type`. */
export interface Unread {
  /** All that the section is built from, as it is written. */
  readonly text: string;
  /** Why the placeholder cannot be read. */
  readonly issue: Issue;
}

export interface WrittenPlan {
  readonly context: Context;
  readonly plan: Plan;
  /** By folded path. */
  readonly unread: ReadonlyMap<string, Unread>;
}

/** Spells a value out, with its references followed and its other placeholders left as they are. */
class Speller {
  /** Whether it has met a variable, a `${file:}` or a resolver. */
  isFromOutside: boolean = false;
  readonly #seen: Set<unknown> = new Set();

  constructor(private readonly reader: Reader) {}

  spell(given: Place): unknown {
    const place = unlessFaulty(() => this.reader.follow(given)) ?? given;
    const { node } = place;
    if (node?.kind === "scalar" && !node.isTemplate) return textOf(node);
    // What many references lead to is spelt out once, which also ends a loop.
    if (this.#seen.has(node)) return ["again", pathOf(place)];
    this.#seen.add(node);
    const parts = partsOf(place, this.reader.limits)?.map((part) => this.#part(part, place));
    return parts ?? joinedChildren(place).map((child) => [child.key, this.spell(child)]);
  }

  #part(part: Part, place: Place): unknown {
    if (typeof part === "string") return part;
    const [path, more] = part.parts;
    if (part.kind === "scheme" && part.name === "ref" && typeof path === "string" && more === undefined) {
      const target = unlessFaulty(() => this.reader.findPlaceholderTarget(path, place, true));
      return target === undefined ? part.source : this.spell(target);
    }
    this.isFromOutside = true;
    return [part.name, part.operator, part.parts.map((inner) => this.#part(inner, place))];
  }
}

function isData(rule: Rule): boolean {
  return rulesIn(rule).every(([, part]) => traitsOf(part).isData);
}

/** The variables that a `loadEnv` map or a folder's `custom-environment-variables` file names, with their paths. */
export function mappingsIn(tree: Tree): Mapping[] {
  return tree.loads.flatMap(({ layers }) => layers.flatMap((layer: MappedLayer) => layer.mappings ?? []));
}

/** The same schemes, each of which reports its placeholder as unset and reads nothing. */
export function unreadSchemes(schemes: ReadonlyMap<string, Scheme>): Map<string, Scheme> {
  const unread: Scheme = (): never => fail("missing-env", "no file or resolver is read for this");
  return new Map([...schemes.keys()].map((name): [string, Scheme] => [name, unread]));
}

/** Decides what stands in for each value that planning comes to. */
class StandIns {
  readonly overrides: Map<string, Override> = new Map();
  /** Empty sections, in place of the placeholders that would give a factory all of its arguments. */
  readonly emptied: Assignment[] = [];
  readonly unread: Map<string, Unread> = new Map();
  /** The variable that a `loadEnv` map or a folder's variable file names for each folded path. */
  readonly #mapped: Map<string, string>;

  constructor(
    private readonly reader: Reader,
    private readonly issues: readonly Issue[],
  ) {
    this.#mapped = new Map(mappingsIn(reader.settings.tree).map(({ keys, name }) => [foldPath(keys), name]));
  }

  add(rule: Rule, place: Place, isFallback: boolean): void {
    if (!takesConfiguration(rule) || innerOf(rule) !== undefined || isTypeKey(String(place.key))) return;
    const { reads } = traitsOf(rule);
    const isOneValue = place.node === undefined || place.node.kind === "scalar";
    if (!isData(rule)) return this.#addBuilt(rule, place, isFallback);
    // The parts of an object or a list come by themselves.
    if (!isOneValue && reads !== "any") return;
    const variable = isFallback ? rule.env : place.node ? undefined : this.#mapped.get(foldPath(keysOf(place)));
    const text = variable === undefined ? this.#textIfFromOutside(place) : `variable ${variable}`;
    if (text !== undefined) this.#put(keysOf(place), text);
  }

  #addBuilt(rule: Rule, place: Place, isFallback: boolean): void {
    const text = place.node?.kind === "scalar" && !isFallback ? this.#textIfFromOutside(place) : undefined;
    const fields = rule.spec.kind === "factory" ? rule.spec.factory.fields.list : undefined;
    const own = fields?.filter((field) => takesConfiguration(field.rule) && !resolved(field.rule).sharedPath);
    if (text !== undefined && own?.every((field) => isData(field.rule))) {
      this.emptied.push({ keys: keysOf(place), node: recordNode(new Entries(), place.node!.origin, place.node!.mark) });
      for (const { name } of own) this.#put([...keysOf(place), name], text);
      return;
    }
    const paths = [pathOf(place), appendKey(pathOf(place), "type")];
    const issue = this.issues.find((each) => lacksVariable(each) && paths.includes(each.path));
    if (issue === undefined) return;
    const speller = new Speller(this.reader);
    const sections = [place, ...refsIn(rule).map(({ sharedPath }) => this.reader.find(sharedPath!))];
    const all = JSON.stringify(sections.map((section) => speller.spell(section)));
    this.unread.set(foldPath(keysOf(place)), { text: all, issue });
    this.#put(keysOf(place), all);
  }

  #textIfFromOutside(place: Place): string | undefined {
    const speller = new Speller(this.reader);
    const spelt = speller.spell(place);
    return speller.isFromOutside ? JSON.stringify(spelt) : undefined;
  }

  #put(keys: readonly Key[], text: string): void {
    // The NUL keeps it apart from any real value.
    this.overrides.set(foldPath(keys), { keys, value: `\0${text}` });
  }
}

/**
 * Plans the configuration in `settings` for the injector `state`, whose services and overrides apply. No `${file:}`
 * is read
 * and no resolver is called. A variable is read only where it decides what is built. It throws any other issue.
 */
export function planAsWritten(state: State, given: Settings, shape: Rule): WrittenPlan {
  const schemes = unreadSchemes(given.schemes);
  const { overrides, replacedFactories } = state.settings;
  const settings = {
    ...given,
    schemes,
    fetches: new Map(),
    filled: new WeakMap(),
    overrides,
    replacedFactories,
    decorators: [],
  };

  const first = dryContext(state.fork(settings));
  const values: Parameters<StandIns["add"]>[] = [];
  const { issues } = dryPlan(first, shape, { value: (...value) => void values.push(value) });
  const standIns = new StandIns(first.reader, issues);
  withinStack(() => values.forEach((value) => standIns.add(...value)));

  const tree = settings.tree.with({ layers: standIns.emptied.map((each) => layerOf([each], state.limits, true)) });
  const context = dryContext(
    state.fork({ ...settings, tree, overrides: new Map([...standIns.overrides, ...overrides]) }),
  );
  return { context, plan: orThrow(dryPlan(context, shape)), unread: standIns.unread };
}
