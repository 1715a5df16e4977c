import { type Node, textOf } from "../tree/node.js";
import { rootPlace, walk } from "../tree/place.js";
import type { Witness } from "../tree/resolutions.js";
import type { Tree } from "../tree/tree.js";
import { hasSecretName, passwordsIn } from "./patterns.js";
import { scrub } from "./scrubbing.js";
import type { Secrecy } from "./subject.js";

/** The latest texts of a kind. A process that meets new secrets for ever must not keep them all. */
class Recent {
  readonly texts: Set<string> = new Set();

  constructor(private readonly most: number) {}

  add(text: string): void {
    this.texts.add(text);
    if (this.texts.size < 2 * this.most) return;
    const kept = [...this.texts].slice(-this.most);
    this.texts.clear();
    for (const each of kept) this.texts.add(each);
  }
}

/** What an injector and its forks have read as secret, whatever has been loaded since. */
export class SecretMemory {
  readonly read: Recent = new Recent(1000);
  /** Callers' own arguments, which may be new at each call, and must not crowd out the others. */
  readonly passed: Recent = new Recent(100);
}

/** The text under which a message could repeat a value, if it could. */
export function secretText(value: unknown): string | undefined {
  return typeof value === "string" || typeof value === "number" ? String(value) : undefined;
}

const written: WeakMap<Node, readonly string[]> = new WeakMap();

/** The secrets that are written in a tree: under a secret's name, or as the password in an address. */
function writtenSecrets(root: Node): readonly string[] {
  if (written.has(root)) return written.get(root)!;
  const secrets = new Set<string>();
  walk(rootPlace(root), (place) => {
    if (place.node.kind !== "scalar" || place.node.value === null || typeof place.node.value === "boolean") return;
    const text = textOf(place.node);
    for (const password of passwordsIn(text)) secrets.add(password);
    // The second form is the default in `${NAME:-default}`.
    if (hasSecretName(place)) secrets.add(text.replace(/^\$\{\w+:?-(.*)\}$/s, "$1"));
  });
  written.set(root, [...secrets]);
  return written.get(root)!;
}

/** Someone else's words, without these secrets or the passwords inside them. */
export function scrubOf(message: string, secrets: readonly string[]): string {
  return scrub(message, new Set([...secrets, ...secrets.flatMap(passwordsIn)]));
}

/** The secrets of one state of the configuration, as far as they have been met. */
export class Secrets implements Witness {
  readonly #met: Set<string> = new Set();
  readonly #declared: Set<string> = new Set();
  readonly #public: Set<string> = new Set();

  constructor(
    private readonly memory: SecretMemory,
    private readonly tree: Tree,
  ) {}

  met(text: string): void {
    if (this.#met.has(text)) return;
    this.#met.add(text);
    this.memory.read.add(text);
  }

  /** Notes a value that a builder or a key's name makes secret, or with `.public()` says is none. */
  declare(value: unknown, secrecy: Secrecy): void {
    const text = secretText(value);
    if (text === undefined || secrecy === "unknown") return;
    if (secrecy === "secret") this.met(text);
    (secrecy === "secret" ? this.#declared : this.#public).add(text);
  }

  /** Notes a secret that a caller passed. */
  passed(text: string): void {
    this.memory.passed.add(text);
  }

  readonly scrub = (message: string, more: readonly string[] = []): string => {
    const { read, passed } = this.memory;
    const known = [...this.#met, ...read.texts, ...writtenSecrets(this.tree.root)];
    const secrets = known.filter((text) => !this.#public.has(text) || this.#declared.has(text));
    return scrubOf(message, [...secrets, ...passed.texts, ...more]);
  };
}
