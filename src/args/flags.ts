import type { Rule } from "../builders/rule.js";
import { issuesOf, unlessFaulty } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { didYouMean } from "../issues/suggestion.js";
import { type Assignment, layerOf } from "../tree/layer.js";
import { makeOrigin, scalarNode } from "../tree/node.js";
import { formatPath, type Key, readPath } from "../tree/path.js";
import { assignmentFor, splitSetting } from "./assignment.js";
import { SHELLS } from "./completion.js";
import type { Conversion } from "./conversion.js";
import { OWN_FLAGS } from "./help.js";
import { liesInNamespace } from "./namespaces.js";
import { nearMisses } from "./near-misses.js";
import type { Parameter } from "./settable.js";
import { Tokens } from "./tokens.js";

const SHORT_FLAGS: Readonly<Record<string, string>> = { "-C": "--config", "-D": "--set", "-h": "--help" };

const ONE_VALUE: string = "this flag takes one value, so the next is left as an argument";

/** Each suggestion compares every parameter, so only this many are made. */
const MOST_SUGGESTIONS: number = 20;

export interface FlagRules {
  readonly conversion: Conversion;
  readonly parameters: () => readonly Parameter[];
  readonly passThrough: boolean;
  /** Without one, `-D` may set any path. */
  readonly shape: Rule | undefined;
}

/** The library's own flag that the current one is. A parameter named `verbose`, say, keeps its flag. */
function ownFlag({ flag, attached }: Tokens, conversion: Conversion): string | undefined {
  if (flag === "-h" && attached !== undefined) return undefined;
  if (Object.hasOwn(SHORT_FLAGS, flag)) return SHORT_FLAGS[flag];
  if (!OWN_FLAGS.some(([name]) => name === flag)) return undefined;
  const keys: Key[] = [flag.slice(2)];
  const declared = conversion.outline.at(keys).rules.some(({ spec }) => spec.kind === "scalar");
  return declared || conversion.current(keys).node?.kind === "scalar" ? undefined : flag;
}

/** The files of every `--config`. They are loaded first, since they decide which other flags exist. */
export function configFiles(argv: readonly string[], conversion: Conversion): string[] {
  const tokens = new Tokens(argv);
  const files: string[] = [];
  while (tokens.next()) {
    if (ownFlag(tokens, conversion) === "--config") for (const file of tokens.files()) files.push(file);
  }
  return files;
}

/** What a command line asks for. */
export class Flags {
  readonly assignments: Assignment[] = [];
  verbosity: number = 0;
  help: boolean = false;
  shell: string | undefined = undefined;
  readonly #tokens: Tokens;

  constructor(
    argv: readonly string[],
    private readonly rules: FlagRules,
  ) {
    this.#tokens = new Tokens(argv);
    while (this.#tokens.next()) this.#read();
  }

  get rest(): string[] {
    return this.#tokens.rest;
  }

  get issues(): Issue[] {
    return this.#tokens.issues;
  }

  get warnings(): Issue[] {
    return this.#tokens.warnings;
  }

  #read(): void {
    const tokens = this.#tokens;
    switch (ownFlag(tokens, this.rules.conversion)) {
      case "--config":
        return void tokens.files();
      case "--help":
        this.help = true;
        return;
      case "--completion":
        this.shell = tokens.optional() ?? "";
        return SHELLS.includes(this.shell) ? undefined : tokens.complain("the shell must be bash, zsh or fish");
      case "--verbose":
        this.verbosity = ["0", "1", "2"].indexOf(tokens.optional((token) => /^\d+$/.test(token)) ?? "1");
        return this.verbosity < 0 ? tokens.complain("the level must be 0, 1 or 2") : undefined;
      case "--set":
        return this.#setting();
      case "--define":
        // The name is a common one, so any key of the program's, or its own parser, comes first.
        return this.rules.passThrough || this.rules.conversion.isKnown(["define"])
          ? this.#parameter()
          : this.#setting();
      default:
        return this.#parameter();
    }
  }

  #setting(): void {
    const tokens = this.#tokens;
    const value = tokens.required();
    if (value === undefined) return;
    const setting = splitSetting(value);
    if (setting === undefined) return tokens.complain("expected path=value");
    const { keys, text } = setting;
    const { flag } = tokens;
    tokens.flag += ` ${formatPath(keys)}`;
    if (splitSetting(tokens.following ?? "")) tokens.warn(ONE_VALUE, `Repeat the flag: ${flag} a=1 ${flag} b=2.`);
    this.#assign(keys, text);
  }

  /** Whether the current flag may set a path. If not, it complains. */
  #admits(keys: readonly Key[]): boolean {
    const { conversion, shape } = this.rules;
    if (shape === undefined || conversion.isKnown(keys)) return true;
    const layer = layerOf([{ keys, node: scalarNode(null, makeOrigin()) }], conversion.outline.reader.limits);
    const [miss] = nearMisses(layer, [shape]);
    if (miss === undefined && liesInNamespace(keys, conversion.outline)) return true;
    const hint = miss?.issue.hint ?? this.#suggest(`--${formatPath(keys)}`)?.replace('"--', '"');
    this.#tokens.complain("no such parameter", hint);
    return false;
  }

  #parameter(): void {
    const tokens = this.#tokens;
    const { conversion, passThrough } = this.rules;
    const known = (prefix: string): Key[] | undefined => {
      const keys = tokens.flag.startsWith(prefix) ? readPath(tokens.flag.slice(prefix.length)) : undefined;
      return keys !== undefined && keys.length > 0 && conversion.isKnown(keys) ? keys : undefined;
    };
    const keys = known("--");
    const negated = keys === undefined ? known("--no-") : undefined;
    if (keys !== undefined) {
      const text = conversion.isSwitch(keys) ? tokens.boolean() : tokens.required();
      if (text !== undefined) this.#assign(keys, text);
    } else if (negated !== undefined && conversion.isSwitch(negated)) {
      if (tokens.attached === undefined) this.#assign(negated, "false");
      else tokens.complain("this flag takes no value");
    } else if (passThrough) {
      tokens.pass();
    } else if (!tokens.mayBeValue) {
      tokens.complain("no such flag", this.#suggest(tokens.flag) ?? "See --help.");
    }
  }

  #suggest(flag: string): string | undefined {
    if (this.issues.length >= MOST_SUGGESTIONS) return undefined;
    const own = OWN_FLAGS.map(([name]) => name);
    return didYouMean(flag, [...this.rules.parameters().map((parameter) => parameter.flag), ...own]);
  }

  #assign(keys: readonly Key[], text: string): void {
    try {
      if (!this.#admits(keys)) return;
      const assignment = assignmentFor(keys, text, this.#tokens.flag, this.rules.conversion);
      this.assignments.push(assignment);
      if (assignment.node.kind === "list") this.#warnOfLooseItem(keys, text);
    } catch (error) {
      this.issues.push(...issuesOf(error));
    }
  }

  /** Warns if a list is given as one item, and the next argument would do as another. */
  #warnOfLooseItem(keys: readonly Key[], text: string): void {
    const { flag, following } = this.#tokens;
    const isSetting = flag.includes(" ");
    if (following === undefined || (isSetting && splitSetting(following)) || /^\s*(?:\[|$)|,./.test(text)) return;
    if (unlessFaulty(() => assignmentFor(keys, following, flag, this.rules.conversion)) === undefined) return;
    this.#tokens.warn(ONE_VALUE, `Join the items with commas: ${flag}${isSetting ? "=" : " "}a,b.`);
  }
}
