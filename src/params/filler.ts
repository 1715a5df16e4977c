import { Injector } from "../injector/injector.js";
import { type State, stateOf } from "../injector/state.js";
import { ConfigError, fail } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import type { Values } from "../plan/steps.js";
import { assign } from "../tree/plain-objects.js";
import { type Frame, usage } from "./frame.js";
import { newCell, type Parameter } from "./parameter.js";
import { currentFrame, currentScope } from "./scope.js";

type Filled = Record<string, unknown>;

/** What calls in one frame have in common. */
interface Prepared {
  /** The arguments known to be the same at every call. */
  readonly constant: Filled;
  /** The others: not read yet, or copied or computed for each call. */
  open: readonly Parameter[];
  /** The configured paths, by argument, that no call has been seen to bypass. */
  readonly unbypassed: Map<string, string>;
}

export function nameOf({ keys }: Parameter): string {
  return keys.at(-1) as string;
}

/** A copy of the configured arguments, with those that the caller passed on top. */
function withExplicit(configured: Filled, explicit: Values | undefined): Filled {
  const args = { ...configured };
  for (const name in explicit) if (explicit[name] !== undefined && name !== "__proto__") args[name] = explicit[name];
  return args;
}

function noteBypassed(explicit: Values, { unbypassed }: Prepared): void {
  for (const name in explicit) {
    const path = unbypassed.get(name);
    if (path === undefined || explicit[name] === undefined) continue;
    usage.overridden.add(path);
    unbypassed.delete(name);
  }
}

/** Fills the argument object of one function. */
export class Filler {
  readonly #cell: number = newCell();
  #pinned: State | undefined;

  constructor(
    readonly parameters: readonly Parameter[],
    private readonly file: string | undefined,
  ) {}

  frame(): Frame {
    if (this.file === undefined) return currentFrame();
    return currentScope().frameOver((this.#pinned ??= stateOf(new Injector().loadFile(this.file))));
  }

  fill(explicit: Values | undefined): Filled {
    const frame = this.frame();
    const prepared = (frame.cells[this.#cell] as Prepared | undefined) ?? this.#prepare(frame);
    if (explicit !== undefined && typeof explicit !== "object") {
      fail("usage", "the first argument of a configurable must be an object");
    }
    const args = withExplicit(prepared.constant, explicit);
    if (explicit !== undefined && prepared.unbypassed.size > 0) noteBypassed(explicit, prepared);
    if (prepared.open.length > 0) this.#addOpen(args, prepared, frame);
    return args;
  }

  #addOpen(args: Filled, prepared: Prepared, frame: Frame): void {
    let settled = false;
    let issues: Issue[] | undefined;
    for (const parameter of prepared.open) {
      const name = nameOf(parameter);
      if (Object.hasOwn(args, name)) continue;
      try {
        const value = parameter.read(frame);
        if (value !== undefined) assign(args, name, value);
        if (typeof value === "object" || value === undefined || !parameter.isCached(frame)) continue;
        assign(prepared.constant, name, value);
        settled = true;
      } catch (error) {
        if (!(error instanceof ConfigError) || error.cause !== undefined) throw error;
        issues = [...(issues ?? []), ...error.issues];
      }
    }
    if (settled) {
      prepared.open = prepared.open.filter((each) => !Object.hasOwn(prepared.constant, nameOf(each)));
    }
    if (issues !== undefined) throw new ConfigError(issues);
  }

  #prepare(frame: Frame): Prepared {
    const unbypassed = new Map<string, string>();
    for (const parameter of this.file === undefined ? this.parameters : []) {
      const path = parameter.configuredPath(frame);
      if (path !== undefined) unbypassed.set(nameOf(parameter), path);
    }
    return (frame.cells[this.#cell] = { constant: {}, open: this.parameters, unbypassed });
  }
}
