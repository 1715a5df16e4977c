// Types that make the compiler say why a function or class does not fit its declaration. Left to itself, it reports
// how the argument fails some other overload, such as the one for classes when it was given a function.

/** The parameters of a class's constructor, or of a function. */
type ParametersOf<F> = F extends abstract new (...parameters: infer P) => unknown
  ? P
  : F extends (...parameters: infer P) => unknown
    ? P
    : [];

type RequiredKeys<T> = { [K in keyof T]-?: Record<never, never> extends Pick<T, K> ? never : K }[keyof T];

/** A sentence for each key that the first parameter of `F` needs and the arguments `A` lack. */
export type UndeclaredKeys<F, A> =
  ParametersOf<F> extends [(infer Needed)?, ...unknown[]]
    ? `The key '${Exclude<RequiredKeys<NonNullable<Needed>>, keyof A | symbol> & (string | number)}' is needed but not declared`
    : never;

type UseArrayForm = "For ordinary parameters, use the array form: config([{ a: str }, { b: int }])";

/** Whether a lone parameter is meant for one of the arguments `A`, and not for the object that holds them all. */
type IsOrdinary<Parameter, A> = [A] extends [Parameter]
  ? false
  : [Parameter] extends [string | number | boolean | bigint | readonly unknown[]]
    ? true
    : [Extract<A[keyof A], Parameter>] extends [never]
      ? false
      : true;

/** Why `F` cannot take the object of arguments `A`, or `never` if the compiler's own words will do. */
export type ObjectFormFault<F, A> =
  ParametersOf<F> extends [unknown, unknown, ...unknown[]]
    ? UseArrayForm
    : ParametersOf<F> extends [(infer Parameter)?, ...unknown[]]
      ? IsOrdinary<NonNullable<Parameter>, A> extends true
        ? UseArrayForm
        : UndeclaredKeys<F, A>
      : never;

/** The parameters in `All` that come after the declared ones, `P`. */
export type After<P extends unknown[], All extends unknown[]> = P extends [unknown, ...infer Others]
  ? All extends [unknown?, ...infer Rest]
    ? After<Others, All extends [] ? [] : Rest>
    : []
  : All;

/** Names the parameters that `F` needs beyond the declared ones, `P`. It is `never` if there are none. */
export type ArrayFormFault<F, P extends unknown[]> =
  After<P, ParametersOf<F>> extends [unknown, ...unknown[]]
    ? { "These parameters are needed but not declared": After<P, ParametersOf<F>> }
    : never;

/** The signature that `F` should have had: a constructor's if it is a class, and else a function's. */
type Expected<F, P extends unknown[], R> = [F] extends [abstract new (...parameters: never) => unknown]
  ? new (...parameters: P) => R
  : (...parameters: P) => R;

/**
 * A parameter type that `F` never satisfies, and that the compiler then prints: the `Fault` if there is one, and else
 * the expected signature. The first branch is never taken, and is there so that `F` is inferred.
 */
export type Refusal<F, Fault, P extends unknown[], R> = [F] extends [never]
  ? F
  : [Fault] extends [never]
    ? [F] extends [Expected<F, P, R>]
      ? never
      : Expected<F, P, R>
    : Fault;

/** `F` if it has a `Fault`, and else a type that takes nothing. */
export type Faulty<F, Fault> = [Fault] extends [never] ? never : F;
