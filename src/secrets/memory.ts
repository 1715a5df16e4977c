import { messageOf, unlessFaulty } from "../issues/config-error.js";
import type { RecordNode } from "../tree/node.js";
import { isBuiltIn } from "../tree/plain-objects.js";
import type { SecretTracker } from "../tree/resolutions.js";
import type { Tree } from "../tree/tree.js";
import { isSecretName } from "./names.js";
import { MASK, scrub, Scrubber, scrubberOf } from "./scrubber.js";
import type { Secrecy } from "./secrecy.js";
import { WrittenSecrets } from "./written.js";

/** The latest texts of a kind. A process that meets new secrets for ever must not keep them all. */
class Recent {
  private texts: Set<string> = new Set();
  private made: Scrubber | undefined = undefined;

  constructor(private most: number) {}

  /** It knows these texts, and is replaced when some are forgotten. */
  get scrubber(): Scrubber {
    return (this.made ??= new Scrubber(this.texts));
  }

  has(text: string): boolean {
    return this.texts.has(text);
  }

  /** `among` is how many one state of the configuration has. There is always room for two such states. */
  add(text: string, among: number = 0): void {
    this.most = Math.max(this.most, 2 * among);
    this.texts.delete(text);
    this.texts.add(text);
    this.made?.add(text);
    if (this.texts.size < 2 * this.most) return;
    this.texts = new Set([...this.texts].slice(-this.most));
    this.made = undefined;
  }
}

/** What an injector and its forks have read as secret, whatever has been loaded since. */
export class SecretMemory {
  readonly read: Recent = new Recent(1000);
  /** Those that are secret by a builder or a name, and not merely by coming from outside. */
  readonly declared: Recent = new Recent(1000);
  /** Callers' own arguments, which may be new at each call, and must not crowd out the others. */
  readonly passed: Recent = new Recent(100);
  private latest: Tree | undefined = undefined;
  private readonly written: WrittenSecrets = new WrittenSecrets();
  /** The tree whose written secrets each scrubber was last given. */
  private readonly taught: WeakMap<Scrubber, RecordNode> = new WeakMap();

  /** A plain read tells nobody, so what is written as a secret in a tree counts as read once another takes its place. */
  switchTo(tree: Tree): void {
    const before = this.latest;
    if (before === tree) return;
    unlessFaulty(() => {
      if (before !== undefined && tree.root.entries.size === 0) return;
      this.latest = tree;
      const gone = before === undefined ? [] : this.written.in(before.root, tree.root);
      for (const text of gone) this.read.add(text, gone.length);
    });
  }

  /** It knows what was read, and what is written in this tree and in the latest. */
  scrubberFor(tree: Tree): Scrubber {
    const { scrubber } = this.read;
    for (const { root } of [this.latest ?? tree, tree]) {
      const known = this.taught.get(scrubber);
      if (known !== root) for (const text of this.written.in(root, known)) scrubber.add(text);
      this.taught.set(scrubber, root);
    }
    return scrubber;
  }
}

/** The text under which a message could repeat a value, if it could. */
export function secretText(value: unknown): string | undefined {
  const isText = typeof value === "string" || typeof value === "number" || typeof value === "bigint";
  return isText || isBuiltIn(value, "URL") ? String(value) : undefined;
}

/** Someone else's words, without these secrets or the passwords inside them. */
export function scrubOf(message: string, secrets: readonly string[]): string {
  return scrub(message, [scrubberOf(secrets)]);
}

/** The secrets of one state of the configuration, as far as they have been met. */
export class Secrets implements SecretTracker {
  private readonly metTexts: Set<string> = new Set();
  private readonly declared: Set<string> = new Set();
  private readonly publicTexts: Set<string> = new Set();
  /** The scrubber that has been told of all in `metTexts`. */
  private told: WeakRef<Scrubber> | undefined = undefined;

  constructor(
    private readonly memory: SecretMemory,
    private readonly tree: Tree,
  ) {}

  remember(text: string): void {
    if (this.metTexts.has(text)) return;
    this.metTexts.add(text);
    this.memory.read.add(text, this.metTexts.size);
  }

  /** Notes a value that a builder or a key's name makes secret, or with `.public()` says is none. */
  declare(value: unknown, secrecy: Secrecy): void {
    const text = secretText(value);
    if (text === undefined || secrecy === "unknown") return;
    if (secrecy === "public") return void this.publicTexts.add(text);
    if (this.declared.has(text)) return;
    this.remember(text);
    this.declared.add(text);
    this.memory.declared.add(text, this.declared.size);
  }

  /**
   * Masks both sides of a change if either has been read as a secret, in this state or an earlier one. A factory
   * outside the shape may have read the old value as a secret, and the value that replaces a secret is one too.
   */
  maskChange<C extends { readonly before: unknown; readonly after: unknown }>(change: C): C {
    const { before, after } = change;
    if (!this.wasDeclared(before) && !this.wasDeclared(after)) return change;
    this.declare(after, "secret");
    return { ...change, before: before === undefined ? before : MASK, after: after === undefined ? after : MASK };
  }

  private wasDeclared(value: unknown): boolean {
    const text = secretText(value);
    return text !== undefined && this.memory.declared.has(text);
  }

  /** Notes a secret that a caller passed. */
  passed(text: string): void {
    this.memory.passed.add(text);
  }

  readonly #isPublic = (text: string): boolean =>
    this.publicTexts.has(text) && !this.declared.has(text) && !this.memory.declared.has(text);

  readonly scrub = (message: string, more: readonly string[] = []): string => {
    const known = this.memory.scrubberFor(this.tree);
    if (this.told?.deref() !== known) for (const text of this.metTexts) known.add(text);
    this.told = new WeakRef(known);
    return scrub(message, [known], this.#isPublic, [this.memory.passed.scrubber, new Scrubber(more)]);
  };

  resolverFailure(error: unknown, message: string = messageOf(error)): string {
    // What it was parsing is the secret itself, which nobody has met yet.
    if (error instanceof SyntaxError) return "it threw a SyntaxError, whose message may quote the secret";
    // A resolver's own credentials do not pass through the configuration.
    const own = Object.entries(process.env).flatMap(([name, text = ""]) =>
      isSecretName(name, text) && name !== "PWD" ? [text] : [],
    );
    return this.scrub(message, own);
  }
}
