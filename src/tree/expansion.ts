import { ConfigError, issuesOf } from "../issues/config-error.js";
import type { Issue, Source } from "../issues/issue.js";
import { quote } from "../issues/rendering.js";
import { didYouMean, listNames } from "../issues/suggestion.js";
import { exceed, isLimit, type Limits } from "./limits.js";
import { type Origin, scalarNode, type ScalarNode, textOf } from "./node.js";
import { detailsOf, failAt, pathOf, type Place } from "./place.js";
import { countsAsSet, type Part, type Placeholder, scan, type SchemePart, type VariablePart } from "./placeholders.js";
import type { Resolutions } from "./resolutions.js";

export interface Variables {
  /** Throws a `ConfigError` for a variable whose definition in a `.env` file cannot be expanded. */
  get(name: string): string | undefined;
  /** The variable, and its line if a `.env` file set it. */
  sourceOf(name: string): Source;
  names(): Iterable<string>;
  /** Whether a `.env` file makes this variable out of one whose name passes the test. */
  drawsOn(name: string, test: (name: string) => boolean): boolean;
}

/** What filling placeholders needs from the configuration around them. */
export interface PlaceholderContext {
  readonly limits: Limits;
  readonly resolutions: Resolutions;
  variable(name: string, place: Place): string | undefined;
  sourceOfVariable(name: string): Source;
  /** The scalar that `${ref:target}` stands for. */
  referenced(target: string, place: Place, shown: boolean): ScalarNode;
}

/** The parts of a node's text, or undefined for a node that cannot hold placeholders. */
export function partsOf(place: Place, limits: Limits): Part[] | undefined {
  const { node } = place;
  if (node?.kind !== "scalar" || !node.isTemplate) return undefined;
  return scan(node.value as string, limits.depth) ?? exceed(limits, "depth", detailsOf(place));
}

/** Runs a step that knows nothing of the tree, and gives its issues the place that needed it. */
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

/** The faults of a value so far, with one more. A limit or a loop ends the search. */
function gathered(issues: readonly Issue[] | undefined, error: unknown): Issue[] {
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
  /** Words for each piece that came from outside the value. */
  readonly outside: string[] = [];
  variables: Source[] | undefined = undefined;
  /** The directory of whatever gave the first character, which decides what a relative path means. */
  directory: string | undefined = undefined;

  constructor(
    private readonly place: Place<ScalarNode>,
    private readonly around: PlaceholderContext,
  ) {}

  join(parts: readonly Part[]): string {
    let text = "";
    let directory: string | undefined;
    let issues: Issue[] | undefined;
    for (let at = 0; at < parts.length; at++) {
      const part = parts[at]!;
      this.directory = this.place.node.origin.directory;
      try {
        const first = text === "";
        text += typeof part === "string" ? part : this.fill(part);
        if (first) directory = this.directory;
      } catch (error) {
        issues = gathered(issues, error);
      }
      const { limits } = this.around;
      if (text.length > limits.stringLength) exceed(limits, "stringLength", detailsOf(this.place));
    }
    if (issues !== undefined) throw new ConfigError(issues);
    this.directory = directory;
    return text;
  }

  private fill(part: Placeholder): string {
    return part.kind === "variable" ? this.variable(part) : this.scheme(part);
  }

  private insert(text: string, words: string, directory?: string): string {
    this.outside.push(words);
    this.directory = directory;
    return text;
  }

  private variable(part: VariablePart): string {
    const { name, operator, parts } = part;
    const value = this.around.variable(name, this.place);
    const isSet = countsAsSet(value, operator);
    if (operator.endsWith("+")) return isSet ? this.join(parts) : "";
    if (isSet) {
      const source = this.around.sourceOfVariable(name);
      // An empty array would make room for many more at its first push, and the value keeps this one.
      if (this.variables === undefined) this.variables = [source];
      else this.variables.push(source);
      return this.insert(value!, `variable ${name}`);
    }
    return operator.endsWith("-") ? this.join(parts) : refuseUnset(part, value, this.place);
  }

  private scheme({ name, parts }: SchemePart): string {
    const { resolutions } = this.around;
    if (name !== "ref" && !resolutions.schemes.has(name)) {
      const names = ["ref", ...resolutions.schemes.keys()];
      const hint =
        (name === "env" ? "A variable is written ${NAME}." : didYouMean(name, names)) ??
        `The schemes are ${listNames(names)}, and the option resolvers adds more. A variable's default is \${${name}:-value}.`;
      failAt(this.place, "resolver", `no such placeholder scheme ${quote(name)}`, hint);
    }
    const before = this.outside.length;
    const argument = this.join(parts);
    const shown = this.outside.length === before;
    const words = `\${${name}:${shown ? argument : "..."}}`;
    if (name !== "ref") {
      return this.insert(resolutions.resolve(name, argument, this.place, words), `the text of ${words}`);
    }
    const target = this.around.referenced(argument, this.place, shown);
    if (target.origin.variables) {
      this.variables = [...new Set([...(this.variables ?? []), ...target.origin.variables])].slice(0, 10);
    }
    return this.insert(textOf(target), `the text of ${words}`, target.origin.directory);
  }
}

/** The node that a value's text expands to. It keeps the value's position, and knows whether it may be shown. */
export function expand(place: Place<ScalarNode>, parts: readonly Part[], around: PlaceholderContext): ScalarNode {
  const expansion = new Expansion(place, around);
  const text = expansion.join(parts);
  const { outside, directory, variables } = expansion;
  const { order, locate } = place.node.origin;
  const whole = outside.length === 0 || (outside.length === 1 && parts.length === 1);
  const hiddenAs = whole ? outside[0] : `the text made with ${outside.slice(0, 3).join(" and ")}`;
  const origin: Origin = { order, literal: true, verbatim: false, hiddenAs, directory, variables, locate };
  return scalarNode(text, origin, place.node.mark);
}
