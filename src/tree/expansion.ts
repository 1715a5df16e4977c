import { ConfigError, issuesOf } from "../issues/config-error.js";
import type { Issue, Source } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { didYouMean, listNames } from "../issues/suggestion.js";
import { exceed, isLimit, type Limits } from "./limits.js";
import { type Origin, scalarNode, type ScalarNode, textOf } from "./node.js";
import { detailsOf, failAt, pathOf, type Place } from "./place.js";
import { countsAsSet, type Part, type Placeholder, scan, type SchemePart, type VariablePart } from "./placeholders.js";
import type { Resolutions } from "./resolutions.js";

/** The environment variables that placeholders can use: those of the process, and those from `.env` files. */
export interface Variables {
  /** Throws a `ConfigError` for a variable whose definition in a `.env` file cannot be expanded. */
  get(name: string): string | undefined;
  /** Where the variable comes from: its name, and its file and line if a `.env` file set it. */
  sourceOf(name: string): Source;
  names(): Iterable<string>;
  /** Whether the variable's definition in a `.env` file expands another variable whose name passes `test`. */
  drawsOn(name: string, test: (name: string) => boolean): boolean;
}

/** What filling placeholders needs from the configuration around them. */
export interface PlaceholderContext {
  readonly limits: Limits;
  readonly resolutions: Resolutions;
  variable(name: string, place: Place): string | undefined;
  sourceOfVariable(name: string): Source;
  /** The scalar that `${ref:target}` stands for. `canShowTarget` is false if a message must not quote `target`. */
  referenced(target: string, place: Place, canShowTarget: boolean): ScalarNode;
}

/** The parts of a node's text, or undefined for a node that cannot hold placeholders. */
export function partsOf(place: Place, limits: Limits): Part[] | undefined {
  const { node } = place;
  if (node?.kind !== "scalar" || !node.isTemplate) return undefined;
  return scan(node.value as string, limits.depth) ?? exceed(limits, "depth", detailsOf(place));
}

/** Runs `step`, and gives any issues that it throws the path of `place`, and its position if they have none. */
export function locatedAt<T>(place: Place, step: () => T): T {
  try {
    return step();
  } catch (error) {
    const { source } = detailsOf(place);
    throw new ConfigError(
      issuesOf(error).map((issue) => ({ ...(source && { source }), ...issue, path: pathOf(place) })),
    );
  }
}

/**
 * Adds the issues of `error` to those found so far, so that one value reports all of its unset variables at once. An
 * exceeded limit or a reference cycle is rethrown instead, since going on would only repeat it.
 */
function addIssues(issues: readonly Issue[] | undefined, error: unknown): Issue[] {
  if (issuesOf(error).some((issue) => isLimit(issue) || issue.code === "cycle")) throw error;
  return [...new Set([...(issues ?? []), ...issuesOf(error)])].slice(0, 100);
}

function refuseUnset({ name, operator, parts, source }: VariablePart, value: string | undefined, place: Place): never {
  const why = parts.map((part) => (typeof part === "string" ? part : part.source)).join("");
  const message = `variable ${name} is ${value === "" ? "empty" : "not set"}${why === "" ? "" : `: ${why}`}`;
  const hint = `Set it, give a default with \${${name}:-value}, or write $${source} for the text itself.`;
  return failAt(place, "missing-env", message, operator === "" ? hint : undefined);
}

/** Fills the placeholders of one value. Inserted text is never scanned again. */
class Expansion {
  /** Describes each piece of inserted text, such as `variable PORT`. Messages show these in place of the text. */
  readonly insertions: string[] = [];
  /** The environment variables whose values were inserted. */
  variables: Source[] | undefined = undefined;
  /**
   * The directory that the result is relative to, if it is used as a path. That is decided by its first character:
   * `./${NAME}` is relative to its file, while `${DIR}/x` is relative to the working directory.
   */
  directory: string | undefined = undefined;

  constructor(
    private readonly place: Place<ScalarNode>,
    private readonly context: PlaceholderContext,
  ) {}

  /** The text that the parts expand to. Throws with the issues of all the parts that fail. */
  join(parts: readonly Part[]): string {
    let text = "";
    let directory: string | undefined;
    let issues: Issue[] | undefined;
    for (let at = 0; at < parts.length; at++) {
      const part = parts[at]!;
      this.directory = this.place.node.origin.directory;
      try {
        const isFirst = text === "";
        text += typeof part === "string" ? part : this.fill(part);
        if (isFirst) directory = this.directory;
      } catch (error) {
        issues = addIssues(issues, error);
      }
      const { limits } = this.context;
      if (text.length > limits.stringLength) exceed(limits, "stringLength", detailsOf(this.place));
    }
    if (issues !== undefined) throw new ConfigError(issues);
    this.directory = directory;
    return text;
  }

  private fill(part: Placeholder): string {
    return part.kind === "variable" ? this.fillVariable(part) : this.fillScheme(part);
  }

  private insert(text: string, description: string, directory?: string): string {
    this.insertions.push(description);
    this.directory = directory;
    return text;
  }

  private fillVariable(part: VariablePart): string {
    const { name, operator, parts } = part;
    const value = this.context.variable(name, this.place);
    const isSet = countsAsSet(value, operator);
    if (operator.endsWith("+")) return isSet ? this.join(parts) : "";
    if (isSet) {
      const source = this.context.sourceOfVariable(name);
      // The node keeps this array, and pushing onto an empty array would reserve room for many more items.
      if (this.variables === undefined) this.variables = [source];
      else this.variables.push(source);
      return this.insert(value!, `variable ${name}`);
    }
    return operator.endsWith("-") ? this.join(parts) : refuseUnset(part, value, this.place);
  }

  private fillScheme({ name, parts }: SchemePart): string {
    const { resolutions } = this.context;
    if (name !== "ref" && !resolutions.schemes.has(name)) {
      const names = ["ref", ...resolutions.schemes.keys()];
      const hint =
        (name === "env" ? "A variable is written ${NAME}." : didYouMean(name, names)) ??
        `The schemes are ${listNames(names)}, and the option resolvers adds more. A variable's default is \${${name}:-value}.`;
      failAt(this.place, "resolver", `no such placeholder scheme ${quote(name)}`, hint);
    }
    const before = this.insertions.length;
    const argument = this.join(parts);
    // An argument that was itself made from inserted text may hold a secret.
    const canShowArgument = this.insertions.length === before;
    const description = `\${${name}:${canShowArgument ? argument : "..."}}`;
    if (name !== "ref") {
      const text = resolutions.resolve(name, argument, this.place, description, canShowArgument);
      return this.insert(text, `the text of ${description}`);
    }
    const target = this.context.referenced(argument, this.place, canShowArgument);
    if (target.origin.variables) {
      this.variables = [...new Set([...(this.variables ?? []), ...target.origin.variables])].slice(0, 10);
    }
    return this.insert(textOf(target), `the text of ${description}`, target.origin.directory);
  }
}

/**
 * The scalar that a value's text expands to. It keeps the position of the value. If any text was inserted, its origin
 * gets a `hiddenAs`, so that messages describe the value and do not show it.
 */
export function expand(place: Place<ScalarNode>, parts: readonly Part[], context: PlaceholderContext): ScalarNode {
  const expansion = new Expansion(place, context);
  const text = expansion.join(parts);
  const { insertions, directory, variables } = expansion;
  const { order, locate } = place.node.origin;
  const isOnePiece = insertions.length === 0 || (insertions.length === 1 && parts.length === 1);
  const hiddenAs = isOnePiece ? insertions[0] : `the text made with ${insertions.slice(0, 3).join(" and ")}`;
  const origin: Origin = { order, literal: true, verbatim: false, hiddenAs, directory, variables, locate };
  return scalarNode(text, origin, place.node.mark);
}
