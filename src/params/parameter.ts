import { type Rule, settle } from "../builders/rule.js";
import { failOnAny } from "../issues/config-error.js";
import { Mode } from "../plan/mode.js";
import { planAt } from "../plan/planner.js";
import { isSecretName } from "../secrets/patterns.js";
import { assign, isPlainObject } from "../tree/code-data.js";
import { foldPath, formatPath, type Key } from "../tree/path.js";
import { type Frame, usage } from "./scope.js";

let cellCount: number = 0;

/** A number under which every frame can keep one cached thing. */
export function newCell(): number {
  return cellCount++;
}

/** A copy of the plain data in a value. What a factory or a converter made is passed on as it is. */
export function copy(rule: Rule | undefined, value: unknown): unknown {
  const spec = rule && settle(rule).spec;
  if (spec?.kind === "scalar") {
    return value instanceof Date ? new Date(value) : value instanceof URL ? new URL(value) : value;
  }
  if (spec !== undefined && !["list", "dict", "object", "json"].includes(spec.kind)) return value;
  if (!Array.isArray(value) && !isPlainObject(value)) return value;
  const result = Array.isArray(value) ? [] : {};
  for (const [key, item] of Object.entries(value)) {
    const inner =
      spec?.kind === "object" ? spec.fields.find(key)?.rule : spec && "item" in spec ? spec.item : undefined;
    assign(result, key, copy(inner, item));
  }
  return result;
}

export interface Cell {
  readonly value: unknown;
}

/** One value, read through a builder. It is checked and built once for each frame. */
export class Parameter {
  readonly #cell: number = newCell();
  readonly #mode: number;

  constructor(
    readonly keys: readonly Key[],
    readonly rule: Rule,
  ) {
    this.#mode = keys.some(isSecretName) ? Mode.secret : 0;
  }

  read(frame: Frame): unknown {
    const { value } = (frame.cells[this.#cell] as Cell | undefined) ?? this.#resolve(frame);
    return typeof value === "object" ? copy(this.rule, value) : value;
  }

  /** Whether the last read gave a value that every later one in this frame would give too. */
  isCached(frame: Frame): boolean {
    return frame.cells[this.#cell] !== undefined;
  }

  /** Throws the faults in the frame's value. It builds nothing, and does not count as a read. */
  check(frame: Frame): void {
    const context = frame.state.preview(frame.settings);
    const { issues } = planAt(context, this.rule, context.reader.find(this.keys), { mode: this.#mode });
    // What is missing may yet be set, or passed.
    failOnAny(issues.filter(({ code }) => code !== "missing"));
  }

  /** The path that gives this its value, or undefined if a default does. */
  configuredPath(frame: Frame): string | undefined {
    const given = (keys: readonly Key[] | undefined): boolean =>
      keys !== undefined && frame.context.reader.find(keys).node !== undefined;
    const keys = [this.keys, this.rule.alternative].find(given);
    return keys && formatPath(keys);
  }

  #resolve(frame: Frame): Cell {
    const cell = resolve(frame, this.keys, this.rule, this.#mode);
    if (!cell.volatile) frame.cells[this.#cell] = cell;
    return cell;
  }
}

/** Plans and builds one value. It is `volatile` if it is to be computed anew at each read. */
export function resolve(
  frame: Frame,
  keys: readonly Key[],
  rule: Rule,
  mode: number = 0,
): Cell & { volatile: boolean } {
  const { context, state } = frame;
  const before = context.reader.volatileReads;
  const value = state.build(rule, keys, "never", { mode }, context);
  if (context.reader.onRead !== undefined) {
    const found = rule.alternative === undefined || context.reader.find(keys).node !== undefined;
    usage.read.add(foldPath(found ? keys : rule.alternative!));
  }
  return { value, volatile: context.reader.volatileReads !== before };
}
