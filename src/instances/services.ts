import type { Container, ServiceIdentifier } from "inversify" with { "resolution-mode": "import" };
import { messageOf } from "../issues/config-error.js";
import { makeIssue, type Warn } from "../issues/issue.js";
import { isPromise } from "../issues/promises.js";
import type { NodeProvider, Provider } from "../plan/context.js";
import { bindingsBehind, childOf, hasActivationHandler, newContainer, replaceBinding } from "./containers.js";
import { ASYNC_REFUSAL, serviceName } from "./invocation.js";

interface Binding {
  readonly provider: Provider;
  /** For a bound node. It gives the injector's one instance, and can try again after a failure. */
  readonly build?: () => unknown;
  /** What was provided. A promise gives way to its result once that has been awaited, as it does in inversify. */
  value?: unknown;
  /** inversify's number for the binding, which tells whether the application has rebound the id since. */
  number?: number;
}

export const FROM_CONTAINER: Provider = { kind: "container", injects: [] };

/**
 * The bindings from `provide` and `bind`. A plan uses them directly, since inversify mistakes a thenable for a promise
 * and caches a rejection. They are put into a container only once there is one: not every toolchain can load inversify.
 */
export class Services {
  #container: Container | undefined;
  readonly #bindings: Map<unknown, Binding> = new Map();

  constructor(
    container: Container | undefined,
    private readonly warn: Warn,
    private readonly parent?: Services,
  ) {
    this.#container = container;
  }

  get container(): Container {
    if (this.#container !== undefined) return this.#container;
    const container = this.parent ? childOf(this.parent.container) : newContainer();
    for (const [id, binding] of this.#bindings) enter(container, id as ServiceIdentifier, binding);
    return (this.#container = container);
  }

  /** The config-built objects that are bound here, by id. */
  get nodes(): [unknown, NodeProvider][] {
    return [...this.#bindings].flatMap(([id, { provider }]) => (provider.kind === "node" ? [[id, provider]] : []));
  }

  provide(id: ServiceIdentifier, value: unknown): void {
    this.#add(id, { provider: isPromise(value) ? FROM_CONTAINER : { kind: "value", value }, value });
  }

  bind(id: ServiceIdentifier, provider: NodeProvider, build: () => unknown): void {
    this.#add(id, { provider, build });
  }

  find(id: unknown): Provider {
    if (!(this.#hasContainer() ? this.container.isBound(id as symbol) : this.#nearest(id))) {
      return { kind: "missing", why: `${serviceName(id)} is not bound` };
    }
    if (!this.#hasContainer()) return this.#provider(id, undefined);
    try {
      const { root } = this.container.inspectCurrentPlan(id as symbol);
      const provider = this.#provider(id, "binding" in root ? root.binding?.id : undefined);
      if (provider.kind !== "container") return this.#withActivation(id, provider);
      const asked = bindingsBehind(root).map((binding) => this.#provider(binding.serviceIdentifier, binding.id));
      return { kind: "container", injects: [...new Set(asked.filter((each) => each.kind === "node"))] };
    } catch (error) {
      const why = `${serviceName(id)} cannot be resolved: ${messageOf(error).split("\n", 1)[0]}`;
      return { kind: "missing", why, bound: true };
    }
  }

  /** Resolves an id that `find` left to the container, and refuses a promise as a container does. */
  get(id: unknown): unknown {
    if (this.#hasContainer()) return this.container.get(id as symbol);
    const { build, value } = this.#nearest(id)!;
    const service = build === undefined ? value : build();
    if (isPromise(service)) throw new Error(ASYNC_REFUSAL);
    return service;
  }

  async getAsync(id: unknown): Promise<unknown> {
    if (this.#hasContainer()) return this.container.getAsync(id as symbol);
    const binding = this.#nearest(id)!;
    return binding.build === undefined ? (binding.value = await binding.value) : binding.build();
  }

  /**
   * inversify keeps what an `onActivation` handler makes of a constant, so a provided value is taken from the
   * container.
   * A bound node changes with each reload and so cannot be an inversify singleton, and the handler runs at every `get`.
   */
  #withActivation(id: unknown, provider: Provider): Provider {
    if (!hasActivationHandler(this.container, id)) return provider;
    if (provider.kind !== "node") return FROM_CONTAINER;
    const message = `${serviceName(id)} has an onActivation handler, which service() skips and container.get runs at every call`;
    this.warn(makeIssue("definition", message, { hint: "Use decorate(), which wraps each instance once for both." }));
    return provider;
  }

  #add(id: ServiceIdentifier, binding: Binding): void {
    if (this.#container !== undefined) enter(this.#container, id, binding);
    this.#bindings.set(id, binding);
  }

  #hasContainer(): boolean {
    return this.#container !== undefined || (this.parent !== undefined && this.parent.#hasContainer());
  }

  #nearest(id: unknown): Binding | undefined {
    return this.#bindings.get(id) ?? (this.parent && this.parent.#nearest(id));
  }

  #provider(id: unknown, number: number | undefined): Provider {
    const binding = this.#bindings.get(id);
    if (binding !== undefined && binding.number === number) return binding.provider;
    const inherited = this.parent && this.parent.#provider(id, number);
    return inherited?.kind === "value" ? inherited : FROM_CONTAINER;
  }
}

function enter(container: Container, id: ServiceIdentifier, binding: Binding): void {
  binding.number = replaceBinding(container, id, binding);
}
