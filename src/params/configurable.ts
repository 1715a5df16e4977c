import { resolve } from "node:path";
import { fieldsOf } from "../builders/builder.js";
import { decorate, type Decorated } from "../builders/config.js";
import type { Field } from "../builders/rule.js";
import type { Args, Declaration } from "../builders/types.js";
import { Injector } from "../injector.js";
import { ConfigError, fail } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { suggest } from "../issues/suggestion.js";
import { fileName } from "../sources/file.js";
import { type State, stateOf } from "../state.js";
import { assign, nodeFromData } from "../tree/data.js";
import { layerOf } from "../tree/layer.js";
import { makeOrigin, type RecordNode } from "../tree/node.js";
import { foldPath, formatPath, type Key, parsePath, type Path } from "../tree/path.js";
import { declare } from "./declarations.js";
import { newCell, Parameter } from "./parameter.js";
import { activeState, configured, currentFrame, currentScope, type Frame, usage } from "./scope.js";

export interface ConfigurableOptions {
  /** A config file that stands in for the active injector, for this function alone. It is read at the first call. */
  readonly file?: string | URL | undefined;
}

/** What `configurable` returns: call it with a function or class, or use it as a decorator. */
export interface Configurer<A> {
  <Rest extends unknown[], R>(fn: (args: A, ...rest: Rest) => R): (explicit?: Partial<A>, ...rest: Rest) => R;
  <C extends new (args: A, ...rest: never[]) => unknown>(
    type: C,
    context?: ClassDecoratorContext,
  ): C & (new (explicit?: Partial<A>) => InstanceType<C>);
  <M extends (args: A, ...rest: never[]) => unknown>(method: M, context: ClassMethodDecoratorContext): M;
  <M extends (args: A, ...rest: never[]) => unknown>(
    owner: object,
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<M>,
  ): TypedPropertyDescriptor<M>;
}

type Values = Record<string, unknown>;

/** What calls in one frame have in common. */
interface Prepared {
  /** The arguments known to be the same at every call. */
  readonly constant: Values;
  /** The others: not read yet, or copied or computed for each call. */
  open: readonly Parameter[];
  /** The configured paths, by argument, that no call has been seen to bypass. */
  readonly unbypassed: Map<string, string>;
}

function nameOf({ keys }: Parameter): string {
  return keys.at(-1) as string;
}

/** Fills the argument object of one function. */
class Filler {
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

  fill(explicit: Values | undefined): Values {
    const frame: Frame = this.frame();
    const prepared: Prepared = (frame.cells[this.#cell] as Prepared | undefined) ?? this.#prepare(frame);
    const args: Values = { ...prepared.constant };
    if (explicit !== undefined) this.#addExplicit(args, explicit, prepared);
    if (prepared.open.length > 0) this.#addOpen(args, prepared, frame);
    return args;
  }

  #addExplicit(args: Values, explicit: Values, { unbypassed }: Prepared): void {
    if (typeof explicit !== "object") fail("usage", "the first argument of a configurable is an object");
    for (const name in explicit) {
      const value: unknown = explicit[name];
      if (value === undefined) continue;
      assign(args, name, value);
      const path: string | undefined = unbypassed.get(name);
      if (path === undefined) continue;
      usage.overridden.add(path);
      unbypassed.delete(name);
    }
  }

  #addOpen(args: Values, prepared: Prepared, frame: Frame): void {
    let settled: boolean = false;
    let issues: Issue[] | undefined;
    for (const parameter of prepared.open) {
      const name: string = nameOf(parameter);
      if (Object.hasOwn(args, name)) continue;
      try {
        const value: unknown = parameter.read(frame);
        if (value !== undefined) assign(args, name, value);
        if (typeof value === "object" || value === undefined || !parameter.isCached(frame)) continue;
        assign(prepared.constant, name, value);
        settled = true;
      } catch (error: unknown) {
        if (!(error instanceof ConfigError) || error.cause !== undefined) throw error;
        issues = [...(issues ?? []), ...error.issues];
      }
    }
    if (settled)
      prepared.open = prepared.open.filter(
        (each: Parameter): boolean => !Object.hasOwn(prepared.constant, nameOf(each)),
      );
    if (issues !== undefined) throw new ConfigError(issues);
  }

  #prepare(frame: Frame): Prepared {
    const unbypassed: Map<string, string> = new Map();
    for (const parameter of this.file === undefined ? this.parameters : []) {
      const path: string | undefined = parameter.configuredPath(frame);
      if (path !== undefined) unbypassed.set(nameOf(parameter), path);
    }
    return (frame.cells[this.#cell] = { constant: {}, open: this.parameters, unbypassed });
  }
}

const fillers: WeakMap<object, Filler> = new WeakMap();

function wrap({ target, kind, name }: Decorated, filler: Filler): object {
  const Base: new (...args: unknown[]) => object = target as never;
  const wrapper: object =
    kind === "class"
      ? class extends Base {
          constructor(explicit?: Values, ...rest: unknown[]) {
            super(filler.fill(explicit), ...rest);
          }
        }
      : function (this: unknown, explicit?: Values, ...rest: unknown[]): unknown {
          return target.call(this, filler.fill(explicit), ...rest);
        };
  fillers.set(wrapper, filler);
  return Object.defineProperty(wrapper, "name", { value: name });
}

/**
 * Has the object argument of a function, method or class filled at each call. An explicit argument wins, then
 * `path.name`, then `global.name`, then the builder's variable and default.
 */
export function configurable<D extends Declaration>(
  path: Path,
  args: D,
  { file }: ConfigurableOptions = {},
): Configurer<Args<D>> {
  const keys: readonly Key[] = parsePath(path);
  const parameters: Parameter[] = fieldsOf(args).list.map(({ name, rule }: Field): Parameter => {
    const takesValue: boolean = rule.spec.kind !== "given" && rule.spec.kind !== "service";
    return new Parameter([...keys, name], takesValue ? { ...rule, alternative: ["global", name] } : rule);
  });
  if (file === undefined) parameters.forEach(declare);
  const filler: Filler = new Filler(parameters, file === undefined ? undefined : resolve(fileName(file)));
  const configurer = (...call: unknown[]): unknown =>
    decorate("configurable", call, (use: Decorated): object => wrap(use, filler));
  return configurer as Configurer<Args<D>>;
}

type ArgumentsOf<F> = F extends
  ((args: infer A, ...rest: never[]) => unknown) | (new (args: infer A, ...rest: never[]) => unknown)
  ? { readonly [K in keyof NonNullable<A>]?: NonNullable<A>[K] | undefined }
  : never;

/** The layer that `configure` last made for each folded path. */
const settings: Map<string, RecordNode> = new Map();

/**
 * Sets arguments of a configurable for the whole process, above the active injector and below any scope.
 * The values are checked at once, and nothing is set if one is wrong. `undefined` takes a setting back.
 */
export function configure<F extends object>(fn: F, values: NoInfer<ArgumentsOf<F>>): void {
  const filler: Filler = fillers.get(fn) ?? fail("usage", "configure() takes what configurable() returned");
  const next: Map<string, RecordNode> = new Map(settings);
  const changed: Parameter[] = [];
  const { limits } = activeState();
  for (const [name, value] of Object.entries(values as Values)) {
    const parameter: Parameter | undefined = filler.parameters.find(
      (each: Parameter): boolean => nameOf(each) === name,
    );
    if (parameter === undefined) {
      const path: string = formatPath(filler.parameters[0]?.keys.slice(0, -1) ?? []);
      fail("unknown-key", `no such argument ${quote(name)}`, {
        path,
        hint: suggest(name, filler.parameters.map(nameOf), "The arguments are"),
      });
    }
    const { keys } = parameter;
    next.delete(foldPath(keys));
    if (value === undefined) continue;
    next.set(foldPath(keys), layerOf([{ keys, node: nodeFromData(value, makeOrigin(), limits) }], limits));
    changed.push(parameter);
  }
  configured.change([...next.values()], (): void => {
    for (const parameter of changed) parameter.check(configured.frameOver(filler.frame().state));
  });
  settings.clear();
  for (const [path, layer] of next) settings.set(path, layer);
}
