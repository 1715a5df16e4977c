// A program for the compiler to check. A change here outdates the baselines in parts/types.js.

/** The forms that factories take in turn. Each is given its number, and the names of two earlier refs. */
const FORMS = [
  (n, a, b) => `config({ ${a}, ${b}, host: str, port${n}: int.default(80), tags: list(str).optional() })(
    (args) => ({ id: ${n}, address: args.host + args.port${n}, uses: args.${a}.id + args.${b}.id }))`,
  (n, a, b) => `config([{ ${a} }, { ${b} }, { limit${n}: int }])(class Service${n} {
    readonly id = ${n};
    constructor(readonly a: { id: number }, readonly b: { id: number }, readonly limit: number) {}
  })`,
  (n, a) => `config({ ${a}, retry: object({ attempts${n}: int, pause: duration }), level: literal("low", "high") })(
    async ({ ${a}, retry, level }) => ({ id: ${a}.id + retry.attempts${n}, level }))`,
  (n, a) => `config({ ${a}, size${n}: int })(class Service${n} {
    readonly id = ${n};
    constructor(readonly args: { ${a}: { id: number }; size${n}: number }) {}
  })`,
  (n, a) => `config({ ${a}, store: oneOf({ a: factory${n - 1}, b: factory${n - 2} }), make: lazy(factory${n - 4}) })(
    ({ store, make }) => ({ id: store.id + make().id }))`,
  (n, a) => `config({ scope: scoped(config({ ${a}, user${n}: given<string>() })((args) => args.${a}.id)) })(
    ({ scope }) => ({ id: ${n}, handle: () => scope.run({ user${n}: "guest" }, (id) => id + 1) }))`,
];

export function typedProject(size) {
  const lines = [
    'import { config, duration, given, Injector, int, lazy, list, literal, object, oneOf, ref, scoped, str } from "config-injector";',
    "const injector = new Injector();",
  ];
  for (let n = 0; n < size; n++) {
    const factory =
      n < FORMS.length ? `config()(() => ({ id: ${n} }))` : FORMS[n % FORMS.length](n, `ref${n - 1}`, `ref${n >> 1}`);
    lines.push(`const factory${n} = ${factory};`, `const ref${n} = ref("section${n}", factory${n});`);
    if (n % 10 === 0) {
      lines.push(`(await injector.at("section${n}").instantiateAsync(factory${n})).id satisfies number;`);
    }
  }
  return lines.join("\n");
}
