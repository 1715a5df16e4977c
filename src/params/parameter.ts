import { rulesUnder } from "../builders/parts.js";
import type { Rule } from "../builders/rule.js";
import { failOnAny } from "../issues/config-error.js";
import type { Context } from "../plan/context.js";
import { withKeptKeys } from "../plan/kept-keys.js";
import { DEFAULT_MODE, type Mode, withSecrecy } from "../plan/mode.js";
import { planAt, planOrThrow } from "../plan/planner.js";
import { Collection, dataOfPlan, Decorated, FreshValue, isStep, type Plan, rootOf } from "../plan/steps.js";
import { secrecyAt } from "../secrets/secrecy.js";
import { foldPath, formatPath, type Key } from "../tree/path.js";
import type { Place } from "../tree/place.js";
import { type Frame, usage } from "./frame.js";

let cellCount: number = 0;

/** A number under which every frame can keep one cached thing. */
export function newCell(): number {
  return cellCount++;
}

/** A value that has been read, as a plan that is all data. Each read gets a copy of that data. */
export interface Cell {
  readonly plan: Plan;
  /** Whether it is to be computed anew at each read. */
  readonly volatile: boolean;
}

/** A plan with what its factories and converters made in their place, since that is passed on as it is. */
function withResults(given: Plan, value: unknown): Plan {
  if (given instanceof Decorated) return value;
  const plan = rootOf(given);
  if (plan instanceof FreshValue && !plan.converts) return plan;
  if (!(plan instanceof Collection)) return value;
  const { place, parts, keys, fields } = plan;
  const results = parts.map((part, at) =>
    isStep(part) ? withResults(part, (value as Record<Key, unknown>)[keys?.[at] ?? at]) : part,
  );
  return new Collection(place, results, keys, fields);
}

/** One value, read through a builder. It is checked and built once for each frame. */
export class Parameter {
  readonly #cell: number = newCell();
  readonly #mode: Mode;

  /** `shape` gives the builders of the sections around the parameter, from the root. */
  constructor(
    readonly keys: readonly Key[],
    readonly rule: Rule,
    private readonly shape: () => Rule,
  ) {
    this.#mode = withSecrecy(DEFAULT_MODE, secrecyAt(keys));
  }

  read(frame: Frame): unknown {
    const { plan } = (frame.cells[this.#cell] as Cell | undefined) ?? this.#resolve(frame);
    return typeof plan === "object" ? dataOfPlan(plan) : plan;
  }

  /** Where its value is. Each section on the way has the keys that an `object` of the same parameters would read. */
  placeIn({ reader }: Context): Place {
    return reader.find(this.keys, (place, depth) => {
      if (place.node?.kind !== "record" || !(place.node.typeChange ?? place.node.overBlank)) return place;
      const section = this.keys
        .slice(0, depth)
        .reduce<Rule | undefined>((rule, key) => rule && rulesUnder(rule, key)[0], this.shape());
      return section === undefined ? place : withKeptKeys(reader, section, place);
    });
  }

  /** Whether the last read gave a value that every later one in this frame would give too. */
  isCached(frame: Frame): boolean {
    return frame.cells[this.#cell] !== undefined;
  }

  /** Throws the faults in the frame's value. It builds nothing, and does not count as a read. */
  check(frame: Frame): void {
    const context = frame.state.preview(frame.shaped);
    const { issues } = planAt(context, this.rule, this.placeIn(context), { mode: this.#mode });
    // What is missing may yet be set, or passed.
    failOnAny(issues.filter(({ code }) => code !== "missing"));
  }

  /** The path that gives this its value, or undefined if a default does. */
  configuredPath(frame: Frame): string | undefined {
    if (this.placeIn(frame.context).node !== undefined) return formatPath(this.keys);
    const { alternative } = this.rule;
    return alternative && frame.context.reader.findForBuilder(alternative).node && formatPath(alternative);
  }

  #resolve(frame: Frame): Cell {
    const cell = resolve(frame, this.keys, this.rule, this, this.#mode);
    if (!cell.volatile) frame.cells[this.#cell] = cell;
    return cell;
  }
}

/** Plans and builds one value. `declared` is the parameter at its path, if there is one. */
export function resolve(
  frame: Frame,
  keys: readonly Key[],
  rule: Rule,
  declared: Parameter | undefined,
  mode: Mode = DEFAULT_MODE,
): Cell {
  const { context, state } = frame;
  const before = context.reader.volatileReads;
  const place = declared?.placeIn(context) ?? context.reader.find(keys);
  const plan = planOrThrow(context, rule, place, { mode });
  const value = state.build(plan, { context, waitPolicy: "never" });
  if (context.reader.onRead !== undefined) {
    const found = rule.alternative === undefined || place.node !== undefined;
    usage.read.add(foldPath(found ? keys : rule.alternative!));
  }
  return { plan: withResults(plan, value), volatile: context.reader.volatileReads !== before };
}
