import { ConfigError, fail, issuesOf } from "../../issues/config-error.js";
import type { Source } from "../../issues/issue.js";
import type { Variables } from "../../tree/expansion.js";
import { exceed, type Limits } from "../../tree/limits.js";
import { expandDefinition } from "./env-expansion.js";
import type { EnvLine } from "./env-file.js";

export type Env = Readonly<Record<string, string | undefined>>;

/** Windows looks up variables without regard to case. */
export function keyFor(name: string): string {
  return globalThis.process?.platform === "win32" ? name.toUpperCase() : name;
}

function copyOf(env: Env): Map<string, string> {
  const copy = new Map<string, string>();
  Object.keys(env).forEach((name) => {
    const value: unknown = env[name];
    if (value !== undefined && value !== null) copy.set(keyFor(name), String(value as string));
  });
  return copy;
}

/** A definition, and the one that it replaced, which is what `A=${A}` refers to. */
interface Entry {
  readonly definition: EnvLine;
  readonly earlier: Entry | undefined;
}

/** The variables at one moment: the real environment, then `.env` files from the last to the first. */
export class Environment implements Variables {
  private readonly real: Map<string, string>;
  private readonly values: Map<Entry, string | ConfigError> = new Map();
  private readonly active: Entry[] = [];

  constructor(
    env: Env,
    private readonly limits: Limits,
    private readonly entries: ReadonlyMap<string, Entry> = new Map(),
  ) {
    this.real = copyOf(env);
  }

  /** The same `.env` files over the environment as it is now. */
  next(env: Env): Environment {
    return new Environment(env, this.limits, this.entries);
  }

  /** These variables, but for each of `names` that a `.env` file defines, the file wins over the real environment. */
  preferringFiles(names: ReadonlySet<string>): Environment {
    const kept = [...this.real].filter(([name]) => !(names.has(name) && this.entries.has(name)));
    return kept.length === this.real.size ? this : new Environment(Object.fromEntries(kept), this.limits, this.entries);
  }

  /** Whether a variable's value comes from the real environment, and not from a `.env` file. */
  isReal(name: string): boolean {
    return this.real.has(keyFor(name));
  }

  with(definitions: readonly EnvLine[]): Environment {
    const entries = new Map(this.entries);
    for (const definition of definitions) {
      const earlier = definition.text.includes("$") ? entries.get(keyFor(definition.name)) : undefined;
      entries.set(keyFor(definition.name), { definition, earlier });
    }
    return new Environment(Object.fromEntries(this.real), this.limits, entries);
  }

  /** These variables, and where they have none those of `other`. */
  over(other: Environment): Environment {
    const own = [...other.real].filter(([name]) => !this.entries.has(name));
    return new Environment(
      Object.fromEntries([...own, ...this.real]),
      this.limits,
      new Map([...other.entries, ...this.entries]),
    );
  }

  get(name: string): string | undefined {
    return this.real.get(keyFor(name)) ?? this.expand(this.entries.get(keyFor(name)));
  }

  sourceOf(variable: string): Source {
    const entry = this.real.has(keyFor(variable)) ? undefined : this.entries.get(keyFor(variable));
    return { ...entry?.definition.source, variable };
  }

  names(): Iterable<string> {
    return new Set([...this.real.keys(), ...this.entries.keys()]);
  }

  drawsOn(name: string, test: (name: string) => boolean): boolean {
    const names = new Set([name]);
    for (const each of names) {
      let entry = this.real.has(keyFor(each)) ? undefined : this.entries.get(keyFor(each));
      for (; entry !== undefined && !entry.definition.literal; entry = entry.earlier) {
        for (const [, braced, bare] of entry.definition.text.matchAll(/\$\{([\w.]+)|\$(\w+)/g)) {
          names.add(braced ?? bare!);
        }
      }
    }
    return [...names].some(test);
  }

  private expand(entry: Entry | undefined): string | undefined {
    if (entry === undefined) return undefined;
    const { name, text, literal, source } = entry.definition;
    if (literal || !text.includes("$")) return text;
    if (this.active.includes(entry)) {
      const loop = [...this.active.slice(this.active.indexOf(entry)), entry];
      const names = loop.map((each) => each.definition.name).join(" → ");
      fail("cycle", `variables refer to each other: ${names}`, { source });
    }
    if (this.active.length >= this.limits.depth) exceed(this.limits, "depth", { source });
    if (!this.values.has(entry)) {
      const lookup = (other: string): string | undefined =>
        keyFor(other) === keyFor(name) ? this.expand(entry.earlier) : this.get(other);
      this.active.push(entry);
      try {
        this.values.set(entry, expandDefinition(entry.definition, lookup, this.limits));
      } catch (error) {
        this.values.set(entry, new ConfigError(issuesOf(error)));
      } finally {
        this.active.pop();
      }
    }
    const value = this.values.get(entry)!;
    if (typeof value !== "string") throw value;
    return value;
  }
}
