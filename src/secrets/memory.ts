import { processEnv } from "../builtins.js";
import { messageOf, unlessFaulty } from "../issues/config-error.js";
import type { RecordNode } from "../tree/node.js";
import { isBuiltIn } from "../tree/plain-objects.js";
import type { SecretTracker } from "../tree/resolutions.js";
import type { Tree } from "../tree/tree.js";
import { isSecretName } from "./names.js";
import { MASK, scrub, Scrubber, scrubberOf } from "./scrubber.js";
import type { Secrecy } from "./secrecy.js";
import { WrittenSecrets } from "./written.js";

/** A set that keeps only its most recent texts, so that a process whose secrets rotate does not grow without end. */
class RecentTexts {
  private texts: Set<string> = new Set();
  private cachedScrubber: Scrubber | undefined = undefined;

  constructor(private capacity: number) {}

  /** A scrubber for these texts. A scrubber cannot forget, so a new one is made after old texts are dropped. */
  get scrubber(): Scrubber {
    return (this.cachedScrubber ??= new Scrubber(this.texts));
  }

  has(text: string): boolean {
    return this.texts.has(text);
  }

  /**
   * `among` is the number of such texts in the current configuration. The capacity grows to twice that number, so the
   * secrets from before and after a reload both fit.
   */
  add(text: string, among: number = 0): void {
    this.capacity = Math.max(this.capacity, 2 * among);
    this.texts.delete(text);
    this.texts.add(text);
    this.cachedScrubber?.add(text);
    if (this.texts.size < 2 * this.capacity) return;
    this.texts = new Set([...this.texts].slice(-this.capacity));
    this.cachedScrubber = undefined;
  }
}

/** The secrets that an injector and its forks have read. They stay masked after a load or a reload replaces them. */
export class SecretMemory {
  readonly read: RecentTexts = new RecentTexts(1000);
  /** The texts that a builder or a key's name marks as secret. `read` also has those that only came from outside. */
  readonly declared: RecentTexts = new RecentTexts(1000);
  /** Secrets that callers passed as arguments. Each call may bring new ones, which must not push the others out. */
  readonly passed: RecentTexts = new RecentTexts(100);
  private latest: Tree | undefined = undefined;
  private readonly written: WrittenSecrets = new WrittenSecrets();
  /** For each scrubber, the last tree whose secrets were added to it. */
  private readonly scannedRoots: WeakMap<Scrubber, RecordNode> = new WeakMap();

  /**
   * Makes `tree` the latest tree. `get()` does not record the secrets that it returns, so this first remembers every
   * secret that the previous tree has and the new tree lacks.
   */
  switchTo(tree: Tree): void {
    const before = this.latest;
    if (before === tree) return;
    unlessFaulty(() => {
      if (before !== undefined && tree.root.entries.size === 0) return;
      this.latest = tree;
      const gone = before === undefined ? [] : this.written.find(before.root, tree.root);
      for (const text of gone) this.read.add(text, gone.length);
    });
  }

  /** A scrubber for the secrets that have been read, and for those written in `tree` and in the latest tree. */
  scrubberFor(tree: Tree): Scrubber {
    const { scrubber } = this.read;
    for (const { root } of [this.latest ?? tree, tree]) {
      const known = this.scannedRoots.get(scrubber);
      if (known !== root) for (const text of this.written.find(root, known)) scrubber.add(text);
      this.scannedRoots.set(scrubber, root);
    }
    return scrubber;
  }
}

/** A value as a message would quote it. Undefined for anything but text, a number or a URL. */
export function secretText(value: unknown): string | undefined {
  const isText = typeof value === "string" || typeof value === "number" || typeof value === "bigint";
  return isText || isBuiltIn(value, "URL") ? String(value) : undefined;
}

/** Masks these secrets, and any passwords inside them, in a message from other code, such as a schema. */
export function maskSecretsIn(message: string, secrets: readonly string[]): string {
  return scrub(message, [scrubberOf(secrets)]);
}

/** Tracks the secrets that have been read from one version of the configuration, and masks them in messages. */
export class Secrets implements SecretTracker {
  private readonly seenTexts: Set<string> = new Set();
  private readonly declared: Set<string> = new Set();
  private readonly publicTexts: Set<string> = new Set();
  /**
   * The scrubber that already has all of `seenTexts`. If the memory replaces it, the texts are added to the new one.
   */
  private upToDateScrubber: WeakRef<Scrubber> | undefined = undefined;

  constructor(
    private readonly memory: SecretMemory,
    private readonly tree: Tree,
  ) {}

  remember(text: string): void {
    if (this.seenTexts.has(text)) return;
    this.seenTexts.add(text);
    this.memory.read.add(text, this.seenTexts.size);
  }

  /** Records that a value is secret, by its builder or its key's name, or that `.public()` lets it be shown. */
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
  rememberArgument(text: string): void {
    this.memory.passed.add(text);
  }

  readonly #isPublic = (text: string): boolean =>
    this.publicTexts.has(text) && !this.declared.has(text) && !this.memory.declared.has(text);

  readonly scrub = (message: string, more: readonly string[] = []): string => {
    const known = this.memory.scrubberFor(this.tree);
    if (this.upToDateScrubber?.deref() !== known) for (const text of this.seenTexts) known.add(text);
    this.upToDateScrubber = new WeakRef(known);
    return scrub(message, [known], this.#isPublic, [this.memory.passed.scrubber, new Scrubber(more)]);
  };

  resolverFailure(error: unknown, message: string = messageOf(error)): string {
    // The resolver was probably parsing the secret itself. It never returned that text, so we cannot mask it.
    if (error instanceof SyntaxError) return "it threw a SyntaxError, whose message may quote the secret";
    // A resolver's own credentials do not pass through the configuration, so look for them in the environment.
    const own = Object.entries(processEnv()).flatMap(([name, text = ""]) =>
      isSecretName(name, text) && name !== "PWD" ? [text] : [],
    );
    return this.scrub(message, own);
  }
}
