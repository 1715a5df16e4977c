/** The kind of a fault. Codes are stable; the wording of messages is not. */
export type IssueCode =
  | "syntax"
  | "encoding"
  | "file"
  | "duplicate-key"
  | "missing"
  | "unknown-key"
  | "invalid"
  | "unknown-type"
  | "missing-env"
  | "resolver"
  | "bad-ref"
  | "cycle"
  | "missing-service"
  | "captive"
  | "async"
  | "factory-failed"
  | "dispose-failed"
  | "limit"
  | "definition"
  | "usage"
  | "dropped-keys"
  | "progress"
  | "trial-failed";

/** Where a value was given. Lines and columns start at 1. A value from code has no field set. */
export interface Source {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  /** The variable that `loadEnv` or `.env()` reads. If a `.env` file set it, the position is in that file. */
  readonly variable?: string;
  /** The command-line flag, without its value. */
  readonly flag?: string;
}

/** One fault or warning. No field holds a secret. */
export interface Issue {
  /** The kind of fault. Test this rather than `message`, whose wording may change. */
  readonly code: IssueCode;
  /** The path from the root, such as `db.replicas[0].host`. It is empty if the issue is not about a single value. */
  readonly path: string;
  /** What is wrong. */
  readonly message: string;
  /** What to do about the fault, or the name that was probably meant. */
  readonly hint?: string;
  /** The file and line, environment variable or flag that gave the value. */
  readonly source?: Source;
}

export interface IssueDetails {
  readonly path?: string | undefined;
  readonly hint?: string | undefined;
  readonly source?: Source | undefined;
}

export type Warn = (issue: Issue) => void;

export function makeIssue(code: IssueCode, message: string, { path = "", hint, source }: IssueDetails = {}): Issue {
  return { code, path, message, ...(hint === undefined ? {} : { hint }), ...(source === undefined ? {} : { source }) };
}
