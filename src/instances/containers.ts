import type { BindingConstraints, BindingScope, Container, ServiceIdentifier } from "inversify" with {
  "resolution-mode": "import",
};
import { dependencies } from "../dependencies.cjs";
import { ConfigError } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";

type Inspection = ReturnType<Container["inspectCurrentPlan"]>["root"];

export function newContainer(): Container {
  try {
    return new (dependencies.inversify().Container)();
  } catch (cause) {
    const hint =
      "Import it yourself, and pass a Container as the option container. Jest must transform it: see docs/guides/jest.md.";
    throw new ConfigError([makeIssue("usage", "inversify could not be loaded by require()", { hint })], { cause });
  }
}

/**
 * The `Container` of the copy of inversify that made this one, since no other can read its private members. An
 * application's subclass is passed over: its constructor may take other arguments, or bind everything again.
 */
function classOf(container: Container): typeof Container {
  let prototype = Object.getPrototypeOf(container) as Container;
  while ("inspectCurrentPlan" in Object.getPrototypeOf(prototype)) prototype = Object.getPrototypeOf(prototype);
  return prototype.constructor as typeof Container;
}

const defaultScopes: WeakMap<Container, BindingScope> = new WeakMap();

/** A container does not tell its default scope, but a binding that is made in it does. */
function defaultScopeOf(container: Container): BindingScope {
  if (!defaultScopes.has(container)) {
    const id = Symbol("default scope");
    container.bind(id).toDynamicValue(() => undefined);
    const { binding } = container.inspectCurrentPlan(id).root as { binding: { scope: BindingScope } };
    container.unbind(id);
    defaultScopes.set(container, binding.scope);
  }
  return defaultScopes.get(container)!;
}

export function childOf(parent: Container): Container {
  return new (classOf(parent))({ parent, defaultScope: defaultScopeOf(parent) });
}

/** The bindings that resolving a service asks for each time. A singleton asks once only, and so is not looked into. */
export function bindingsBehind(top: Inspection): { readonly serviceIdentifier: unknown; readonly id: number }[] {
  const bindings = [];
  const services = new Set([top]);
  for (const service of services) {
    for (const binding of "binding" in service ? [service.binding] : service.bindings) {
      if (binding === undefined || ("scope" in binding && binding.scope === "Singleton")) continue;
      bindings.push(binding);
      if ("redirection" in binding) services.add(binding.redirection);
      const parts =
        "arguments" in binding
          ? binding.arguments
          : "properties" in binding
            ? [...binding.constructorArguments, ...binding.properties.values()]
            : [];
      for (const part of parts) if (part !== undefined) services.add(part);
    }
  }
  return bindings;
}

/** What inversify's plugin interface shows of a container. Nothing else lists the bindings or handlers of an id. */
interface Internals {
  readonly bindingService: {
    get(id: unknown): Iterable<ContainerBinding> | undefined;
    getNonParentBindings(id: unknown): Iterable<ContainerBinding> | undefined;
    set(binding: ContainerBinding): void;
  };
  readonly activationService: { get(id: unknown): Iterable<unknown> | undefined };
  readonly planResultCacheService: { clearCache(): void };
}

interface ContainerBinding {
  readonly id: number;
  isSatisfiedBy(request: BindingConstraints): boolean;
}

const internals: WeakMap<Container, Internals> = new WeakMap();

function internalsOf(container: Container): Internals {
  if (!internals.has(container)) {
    container.register(
      class {
        constructor(_: Container, context: Internals) {
          internals.set(container, context);
          Object.assign(this, { [Symbol.for("@inversifyjs/plugin/isPlugin")]: true });
        }
        load(): void {}
      },
    );
  }
  return internals.get(container)!;
}

export function hasActivationHandler(container: Container, id: unknown): boolean {
  return [...(internalsOf(container).activationService.get(id) ?? [])].length > 0;
}

/**
 * Replaces what a plain `container.get(id)` gives, and returns the number of the new binding.
 * Named, tagged and other conditional bindings of the id stay, and win where they apply.
 */
export function replaceBinding(
  container: Container,
  id: ServiceIdentifier,
  { build, value }: { readonly build?: (() => unknown) | undefined; readonly value?: unknown },
): number {
  const { bindingService, planResultCacheService } = internalsOf(container);
  const plainRequest = {
    serviceIdentifier: id,
    name: undefined,
    tags: new Map(),
    getAncestor: (): undefined => undefined,
  };
  const own = [...(bindingService.getNonParentBindings(id) ?? [])];
  const conditional = [...(bindingService.get(id) ?? [])].filter((binding) => !binding.isSatisfiedBy(plainRequest));
  // Unbinding the id as a whole also removes its activation handlers, which the conditional bindings would still need.
  if (conditional.length === 0 && container.isCurrentBound(id)) container.unbind(id);
  const syntax = container.bind(id);
  const identifier = (
    build === undefined ? syntax.toConstantValue(value) : syntax.toDynamicValue(build).inTransientScope()
  )
    .when((request) => !conditional.some((binding) => binding.isSatisfiedBy(request)))
    .getIdentifier();
  if (conditional.length === 0) return identifier.id;
  for (const binding of own) if (!conditional.includes(binding)) container.unbind({ ...identifier, id: binding.id });
  // A child container with any binding of an id hides all of its parent's, so it gets the conditional ones too.
  for (const binding of conditional) if (!own.includes(binding)) bindingService.set(binding);
  planResultCacheService.clearCache();
  return identifier.id;
}
