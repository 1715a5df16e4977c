import { count } from "../issues/rendering.js";
import type { JsonSchema, Literal, ScalarType } from "./scalars.js";
import * as validators from "./validators.js";

const KEYWORDS: readonly string[] = ["imum", "Length", "Items", "Properties"]
  .flatMap((measure) => [`min${measure}`, `max${measure}`])
  .concat("pattern", "enum");

/** The check of a scalar, list or dict, prepared once for its builder. */
export class ValueCheck {
  readonly convert: ScalarType["convert"] | undefined;
  readonly finish: ScalarType["finish"] | undefined;
  readonly #validate: validators.Validator;
  readonly #context: { readonly rootData: JsonSchema };

  /** `schema` is that of the value once it is converted. Editors get the same keywords. */
  constructor(
    readonly schema: JsonSchema,
    readonly type?: ScalarType,
  ) {
    this.convert = type?.convert;
    this.finish = type?.finish;
    this.#validate =
      validators[
        (schema["pattern"] === undefined ? (schema["type"] ?? "choice") : "patterned") as keyof typeof validators
      ];
    // With every keyword present, the validators see objects of one layout, which keeps them quick.
    this.#context = { rootData: Object.fromEntries(KEYWORDS.map((keyword) => [keyword, schema[keyword]])) };
  }

  allows(json: unknown): json is Literal {
    return this.#validate(json, this.#context);
  }

  /** Words for the `.min()`, `.max()` or `.pattern()` that was just failed. Undefined if the type is what is wrong. */
  brokenBound(): string | undefined {
    const { keyword } = this.#validate.errors![0]!;
    const limit = this.schema[keyword] as number;
    if (keyword === "pattern") return `must match /${limit}/`;
    const [, side, measure] = /^(min|max)(imum|Length|Items|Properties)$/.exec(keyword) ?? [];
    if (side === undefined) return undefined;
    const bound = side === "min" ? "at least" : "at most";
    if (measure === "imum") return `must be ${bound} ${limit}`;
    return `must have ${bound} ${count(limit, measure === "Length" ? "character" : measure === "Items" ? "item" : "key")}`;
  }
}
