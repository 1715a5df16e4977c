import type { Container, ServiceIdentifier } from "inversify" with { "resolution-mode": "import" };
import { dependencies } from "../dependencies.js";
import { messageOf } from "../issues/config-error.js";
import { isPromise } from "../issues/promises.js";
import { quote } from "../issues/rendering.js";
import type { NodeProvider, Provider } from "../plan/context.js";
import type { Key } from "../tree/path.js";

type Inspection = ReturnType<Container["inspectCurrentPlan"]>["root"];

interface Binding {
  readonly provider: Provider;
  /** inversify's number for the binding, which tells whether the application has rebound the id since. */
  readonly number: number;
}

export const FROM_CONTAINER: Provider = { kind: "container", injects: [] };

export function serviceName(id: unknown): string {
  return `the service ${quote(typeof id === "function" ? id.name : String(id))}`;
}

export function isAsyncRefusal(error: unknown): boolean {
  return messageOf(error).startsWith("Unexpected asynchronous service");
}

/**
 * An injector's inversify container, which is loaded at first use. What `provide` and `bind` put there is also known
 * here, so that a plan reaches it directly: inversify mistakes a thenable for a promise, and caches a rejection.
 */
export class Services {
  #container: Container | undefined;
  readonly #bindings: Map<unknown, Binding> = new Map();

  constructor(
    container: Container | undefined,
    private readonly parent?: Services,
  ) {
    this.#container = container;
  }

  get container(): Container {
    const options = this.#container ? undefined : this.parent && { parent: this.parent.container };
    return (this.#container ??= new (dependencies.inversify().Container)(options));
  }

  /** The config-built objects that are bound here, by id. */
  get nodes(): [unknown, NodeProvider][] {
    return [...this.#bindings].flatMap(([id, { provider }]) => (provider.kind === "node" ? [[id, provider]] : []));
  }

  get boundPaths(): (readonly Key[])[] {
    return this.nodes.map(([, provider]) => provider.keys);
  }

  provide(id: ServiceIdentifier, value: unknown): void {
    const { id: number } = this.#fresh(id).toConstantValue(value).getIdentifier();
    this.#bindings.set(id, {
      provider: isPromise(value) ? FROM_CONTAINER : { kind: "value", value },
      number,
    });
  }

  /** The binding is transient: `build` gives the injector's one instance, and can try again after a failure. */
  bind(id: ServiceIdentifier, provider: NodeProvider, build: () => unknown): void {
    const { id: number } = this.#fresh(id).toDynamicValue(build).inTransientScope().getIdentifier();
    this.#bindings.set(id, { provider, number });
  }

  readonly find = (id: unknown): Provider => {
    if (!this.#exists() || !this.container.isBound(id as symbol)) {
      return { kind: "missing", why: `${serviceName(id)} is not bound` };
    }
    try {
      const { root } = this.container.inspectCurrentPlan(id as symbol);
      const provider = this.#provider(id, "binding" in root ? root.binding?.id : undefined);
      return provider.kind === "container" ? { kind: "container", injects: this.#injectedInto(root) } : provider;
    } catch (error) {
      return { kind: "missing", why: `${serviceName(id)} cannot be resolved: ${messageOf(error).split("\n", 1)[0]}` };
    }
  };

  /** The bound nodes that resolving a service asks for. A singleton asks once only, and so is not looked into. */
  #injectedInto(top: Inspection): NodeProvider[] {
    const nodes = new Set<NodeProvider>();
    const services = new Set([top]);
    for (const service of services) {
      for (const binding of "binding" in service ? [service.binding] : service.bindings) {
        if (binding === undefined || ("scope" in binding && binding.scope === "Singleton")) continue;
        const provider = this.#provider(binding.serviceIdentifier, binding.id);
        if (provider.kind === "node") nodes.add(provider);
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
    return [...nodes];
  }

  #exists(): boolean {
    return this.#container !== undefined || (this.parent !== undefined && this.parent.#exists());
  }

  #provider(id: unknown, number: number | undefined): Provider {
    const binding = this.#bindings.get(id);
    if (binding !== undefined && binding.number === number) return binding.provider;
    const inherited = this.parent && this.parent.#provider(id, number);
    return inherited?.kind === "value" ? inherited : FROM_CONTAINER;
  }

  #fresh(id: ServiceIdentifier): ReturnType<Container["bind"]> {
    return this.container.isCurrentBound(id) ? this.container.rebind(id) : this.container.bind(id);
  }
}
