import { BOOLEAN_WORDS } from "../builders/scalars.js";
import { type Issue, makeIssue } from "../issues/issue.js";
import { formatOf } from "../sources/file.js";

/** Walks the command line. The values of flags are never put in an issue, since any may be a secret. */
export class Tokens {
  readonly issues: Issue[] = [];
  readonly warnings: Issue[] = [];
  readonly rest: string[] = [];
  #at: number = 0;
  /** The flag being read, as it was written but without its value. */
  flag: string = "";
  /** The text after its `=`. */
  attached: string | undefined = undefined;
  /** Whether it stands where the flag before it needed a value. */
  mayBeValue: boolean = false;
  #wantedValueAt: number = -1;

  constructor(private readonly argv: readonly string[]) {}

  /** Moves to the next flag. What is not a flag, and all that follows `--`, goes to `rest`. */
  next(): boolean {
    for (; this.#at < this.argv.length; this.#at++) {
      const token = this.argv[this.#at]!;
      if (token === "--") {
        for (const each of this.argv.slice(this.#at + 1)) this.rest.push(each);
        break;
      }
      if (isValue(token)) {
        this.rest.push(token);
        continue;
      }
      const end = token[1] !== "-" ? 2 : token.includes("=") ? token.indexOf("=") : token.length;
      this.mayBeValue = this.#wantedValueAt === this.#at;
      this.flag = token.slice(0, end);
      this.attached = end < token.length ? token.slice(token[end] === "=" ? end + 1 : end) : undefined;
      this.#at++;
      return true;
    }
    this.#at = this.argv.length;
    return false;
  }

  /** Leaves the current flag for the application's own parser. */
  pass(): void {
    this.rest.push(this.argv[this.#at - 1]!);
  }

  /** The attached value, or else the next argument if `accept` takes it. */
  optional(accept: (token: string) => boolean = () => true): string | undefined {
    const { attached, following } = this;
    this.attached = undefined;
    if (attached !== undefined || following === undefined || !accept(following)) return attached;
    this.#at++;
    return following;
  }

  required(): string | undefined {
    const value = this.optional();
    if (value !== undefined) return value;
    this.#wantedValueAt = this.#at;
    this.complain("a value is required", "For one that starts with a dash, write --name=value.");
    return undefined;
  }

  /** The value of a switch: `true` unless a word such as `false` follows. */
  boolean(): string {
    return this.optional((token) => token === "null" || BOOLEAN_WORDS.has(token.toLowerCase())) ?? "true";
  }

  /** One file, and each after it that is named like a config file. */
  files(): string[] {
    const files: string[] = [];
    const isConfig = (token: string): boolean => formatOf(token) !== undefined;
    for (let file = this.required(); file !== undefined; file = this.optional(isConfig)) {
      files.push(file);
    }
    return files;
  }

  /** The next argument, if it is no flag. It is not taken. */
  get following(): string | undefined {
    const token = this.argv[this.#at];
    return token !== undefined && isValue(token) ? token : undefined;
  }

  complain(message: string, hint?: string): void {
    this.issues.push(this.#issue(message, hint));
  }

  warn(message: string, hint: string): void {
    this.warnings.push(this.#issue(message, hint));
  }

  #issue(message: string, hint: string | undefined): Issue {
    // `--password x` as one argument, or `-D password:x=`, has its value where a name should be.
    const flag = /^(?:-D |--set |--define )?[^\s:]*/.exec(this.flag)![0];
    return makeIssue("usage", message, { hint, source: { flag } });
  }
}

function isValue(token: string): boolean {
  return !/^-[^\d.]/.test(token);
}
