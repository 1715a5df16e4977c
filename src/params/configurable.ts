import { argumentsOf } from "../builders/builder.js";
import { decorate, type Decorated } from "../builders/config.js";
import { takesConfiguration } from "../builders/kinds.js";
import type { After, Faulty, Refusal, UndeclaredKeys } from "../builders/refusals.js";
import { type Fields, modified, type Rule } from "../builders/rule.js";
import type { Args, Declaration, Named, Positional, PositionalFactory, Positions } from "../builders/types.js";
import { builtin } from "../builtins.js";
import { emitWarning, fail } from "../issues/config-error.js";
import { readOptions } from "../issues/options.js";
import { quote } from "../issues/rendering.js";
import { suggest } from "../issues/suggestion.js";
import { assemble, type Values } from "../plan/steps.js";
import { fileName } from "../sources/file.js";
import { nodeFromData } from "../tree/code-data.js";
import { layerOf } from "../tree/layer.js";
import { makeOrigin, type RecordNode } from "../tree/node.js";
import { foldPath, formatPath, parsePath, type Path } from "../tree/path.js";
import { declare, declaredRule, ruleOfParameters } from "./declarations.js";
import { Filler, nameOf } from "./filler.js";
import { Parameter } from "./parameter.js";
import { activeState, checkFlags, configured } from "./scope.js";

const nodePath = builtin("path");

/** The options of `configurable`. */
export interface ConfigurableOptions {
  /** A config file that this function reads in place of the active injector. It is read at the first call. */
  readonly file?: string | URL | undefined;
}

type RestOf<C> = C extends new (args: never, ...rest: infer Rest) => unknown ? Rest : never;

/** What `configurable` returns: call it with a function or class, or use it as a decorator. */
export interface Configurer<A> {
  <Rest extends unknown[], R>(fn: (args: A, ...rest: Rest) => R): (explicit?: Partial<A>, ...rest: Rest) => R;
  <C extends new (args: A, ...rest: never[]) => unknown>(
    type: C,
    context?: ClassDecoratorContext,
  ): C & (new (explicit?: Partial<A>, ...rest: RestOf<C>) => InstanceType<C>);
  <M extends (args: A, ...rest: never[]) => unknown>(method: M, context: ClassMethodDecoratorContext): M;
  /** Reports a fault in what is decorated, as a result that no decorator may return. */
  <F>(
    target: Faulty<F, UndeclaredKeys<F, A>>,
    context: ClassDecoratorContext | ClassMethodDecoratorContext,
  ): { error: UndeclaredKeys<F, A> };
  /** Takes nothing. With four overloads to choose from, TypeScript 5 reports only the last, as later versions do. */
  (target: never): never;
  /** Takes nothing, and reports why the overloads above refused the target. */
  <F>(target: Refusal<F, UndeclaredKeys<F, A>, [args: A, ...rest: never[]], unknown>): never;
  <M extends (args: A, ...rest: never[]) => unknown>(
    owner: object,
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<M>,
  ): TypedPropertyDescriptor<M>;
}

const fillers: WeakMap<object, Filler> = new WeakMap();

/** What `configurable` returns for positional parameters `P`. Each may be left out by the caller. */
export interface PositionalConfigurer<P extends unknown[], A> {
  <F extends (...parameters: [...P, ...never[]]) => unknown>(
    fn: F,
  ): PositionalFactory<Passed<P, Parameters<F>>, ReturnType<F>, A>;
  <C extends new (...parameters: [...P, ...never[]]) => unknown>(
    type: C,
    context?: ClassDecoratorContext,
  ): C & (new (...parameters: Passed<P, ConstructorParameters<C>>) => InstanceType<C>) & { readonly "~args"?: A };
  <M extends (...parameters: [...P, ...never[]]) => unknown>(method: M, context: ClassMethodDecoratorContext): M;
  <M extends (...parameters: [...P, ...never[]]) => unknown>(
    owner: object,
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<M>,
  ): TypedPropertyDescriptor<M>;
}

/** What a caller passes: any of the declared parameters `P`, and then those of `All` that follow them. */
type Passed<P extends unknown[], All extends unknown[]> = [...Omissible<P>, ...After<P, All>];

type Omissible<P extends unknown[]> = { [I in keyof P]?: P[I] | undefined };

/** The parameters of a call, with those that its caller left out filled in. */
function fillPositions(filler: Filler, names: readonly string[], passed: unknown[]): unknown[] {
  const args = filler.fill(passed.length === 0 ? undefined : (assemble(passed, names, true) as Values));
  for (let at = 0; at < names.length; at++) {
    if (passed[at] === undefined) passed[at] = Object.hasOwn(args, names[at]!) ? args[names[at]!] : undefined;
  }
  return passed;
}

function wrap({ target, kind, name }: Decorated, filler: Filler, { positional, names }: Fields): object {
  const Base: new (...args: unknown[]) => object = target as never;
  const wrapper: object =
    kind === "class"
      ? class extends Base {
          constructor(...passed: unknown[]) {
            super(
              ...(positional
                ? fillPositions(filler, names, passed)
                : [filler.fill(passed[0] as Values), ...passed.slice(1)]),
            );
          }
        }
      : positional
        ? function (this: unknown, ...passed: unknown[]): unknown {
            return target.apply(this, fillPositions(filler, names, passed));
          }
        : function (this: unknown, explicit?: Values, ...rest: unknown[]): unknown {
            return target.call(this, filler.fill(explicit), ...rest);
          };
  fillers.set(wrapper, filler);
  return Object.defineProperty(wrapper, "name", { value: name });
}

/**
 * Wraps or decorates a function, method or class, so that each call takes the positional parameters that the caller
 * leaves out from the current configuration.
 *
 * @example
 * const scale = configurable("scale", [{ x: float }, { by: float.default(2) }])((x, by) => x * by);
 * scale(3); // 6, unless scale.by is configured
 */
export function configurable<const P extends Positions>(
  path: Path,
  parameters: P,
  options?: ConfigurableOptions,
): PositionalConfigurer<Positional<P>, Named<P>>;
/**
 * Wraps or decorates a function, method or class, so that each call fills in its object argument from the current
 * configuration. An argument that the caller passes wins. Next come the value under `path`, the value under `global`,
 * the builder's environment variable, and the builder's default.
 *
 * @example
 * const train = configurable("train", { epochs: int.default(10) })(({ epochs }) => console.log(epochs));
 * train(); // train.epochs, or else 10
 * train({ epochs: 3 });
 */
export function configurable<D extends Declaration>(
  path: Path,
  args: D,
  options?: ConfigurableOptions,
): Configurer<Args<D>>;
export function configurable(path: Path, args: object, options?: ConfigurableOptions): unknown {
  const { file } = readOptions("configurable", options, { file: "other" }, emitWarning);
  const fields = argumentsOf(args);
  const keys = parsePath(path);
  const shape = file === undefined ? declaredRule : (): Rule => ruleOfParameters(parameters);
  const parameters: Parameter[] = fields.list.map(({ name, rule }) => {
    return new Parameter(
      [...keys, name],
      takesConfiguration(rule) ? modified(rule, { alternative: ["global", name] }) : rule,
      shape,
    );
  });
  if (file === undefined) parameters.forEach(declare);
  const filler = new Filler(parameters, file === undefined ? undefined : nodePath.resolve(fileName(file)));
  return (...call: unknown[]) => decorate("configurable", call, (use) => wrap(use, filler, fields));
}

/** A decorator cannot add to a type, so the names of decorated positional parameters are checked only at run time. */
type ArgumentsOf<F> = "~args" extends keyof F
  ? Settable<F["~args"]>
  : F extends ((args: infer A, ...rest: never[]) => unknown) | (new (args: infer A, ...rest: never[]) => unknown)
    ? NonNullable<A> extends string | number | boolean | bigint | readonly unknown[]
      ? Values
      : Settable<A>
    : never;

type Settable<A> = { readonly [K in keyof NonNullable<A>]?: NonNullable<A>[K] | undefined };

/** The layer that `configure` last made for each folded path. */
const settings: Map<string, RecordNode> = new Map();

/**
 * Sets arguments of a configurable function for the whole process. They override the active injector, and `withParams`
 * overrides them. The values are checked at once, and if any is wrong, none is set. Pass `undefined` to remove a
 * setting.
 *
 * @example
 * configure(train, { epochs: 20 });
 */
export function configure<F extends object>(fn: F, values: NoInfer<ArgumentsOf<F>>): void {
  const filler =
    fillers.get(fn) ?? fail("usage", "configure() takes a function or class that configurable() has wrapped");
  if (values === undefined || values === null) fail("usage", "configure() takes an object of arguments");
  const next = new Map(settings);
  const changed: Parameter[] = [];
  const { limits } = activeState();
  for (const [name, value] of Object.entries(values as Values)) {
    const parameter = filler.parameters.find((each) => nameOf(each) === name);
    if (parameter === undefined) {
      const path = formatPath(filler.parameters[0]?.keys.slice(0, -1) ?? []);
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
  const state = changed.length > 0 ? filler.frame().state : activeState();
  configured.change([...next.values()], () => {
    for (const parameter of changed) parameter.check(configured.frameOver(state));
    checkFlags();
  });
  settings.clear();
  for (const [path, layer] of next) settings.set(path, layer);
}
