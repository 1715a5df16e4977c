import { unlessFaulty } from "../issues/config-error.js";
import { Budget } from "../tree/budget.js";
import { type ScalarNode, textOf } from "../tree/node.js";
import { type Place, sourceOf } from "../tree/place.js";
import type { Part, Placeholder } from "../tree/placeholders.js";
import type { Reader } from "../tree/reader.js";
import { mapSecrets, readsStructure } from "./masking.js";
import { isSecretName } from "./names.js";
import type { Declared, Outline } from "./outline.js";
import { passwordsIn } from "./passwords.js";
import { mapTemplate } from "./template.js";

/** The value of a variable that is used at a place. A value that `loadEnv` took from the variable is that value. */
export function variableAt(reader: Reader, name: string, place: Place<ScalarNode>): string | undefined {
  return sourceOf(place)?.variable === name ? textOf(place.node) : reader.variable(name, place);
}

/**
 * Decides which environment variables hold a secret. A variable that stands for a secret at one path is secret at all
 * paths, so show every text of the configuration to `note` before asking `isSecret`.
 */
export class SecretVariables {
  /** The variables that stand for a secret somewhere. */
  readonly #used: Set<string> = new Set();
  readonly #verdicts: Map<string, boolean> = new Map();
  /** One text can use a long variable many times. */
  readonly #budget: Budget;

  constructor(private readonly outline: Outline) {
    this.#budget = new Budget(outline.reader.limits);
  }

  /** Records that a variable stands for a secret. */
  add(name: string): void {
    this.#used.add(name);
  }

  /** Records the variables that stand for a secret in one text. */
  note(parts: readonly Part[], place: Place<ScalarNode>, declared: Declared): void {
    if (parts.every((part) => typeof part === "string")) return;
    const add = (part: Part): Part => {
      if (typeof part !== "string") this.add(part.name);
      return part;
    };
    mapSecrets(this.outline, parts, place, declared, add);
    if (!readsStructure(declared)) return;
    // A variable may hold a whole object, of which only one key is secret.
    mapTemplate(parts, false, (part) => {
      const value = typeof part === "string" ? undefined : this.#valueOf(part, place);
      this.#budget.addText(place, value);
      return value && mapSecrets(this.outline, [value], place, declared, (each) => each) ? add(part) : part;
    });
  }

  /**
   * Whether a secret has a part in a variable: by its use, its name, its `value`, or a variable that it is made from.
   */
  isSecret(name: string, value: string | undefined): boolean {
    if (!this.#verdicts.has(name)) {
      const { variables } = this.outline.reader.settings;
      this.#verdicts.set(name, variables.drawsOn(name, this.#isSecretItself) || passwordsIn(value ?? "").length > 0);
    }
    return this.#verdicts.get(name)!;
  }

  readonly #isSecretItself = (name: string): boolean => {
    const value = unlessFaulty(() => this.outline.reader.settings.variables.get(name));
    return this.#used.has(name) || isSecretName(name, value) || /_(?:KEY|PAT)$/.test(name);
  };

  #valueOf({ kind, name }: Placeholder, place: Place<ScalarNode>): string | undefined {
    return kind === "variable" ? unlessFaulty(() => variableAt(this.outline.reader, name, place)) : undefined;
  }
}
