import { count } from "../issues/rendering.js";
import type { JsonSchema, Literal, ScalarType } from "./scalars.js";
import { array, boolean, choice, integer, number, object, patterned, string, type Validator } from "./validators.cjs";

const BY_TYPE: Readonly<Record<string, Validator>> = { string, integer, number, boolean, array, object };

/** The check of a scalar, list or dict, prepared once for its builder. */
export class ValueCheck {
  readonly convert: ScalarType["convert"] | undefined;
  readonly finish: ScalarType["finish"] | undefined;
  private readonly validate: Validator;
  private readonly bounds: { readonly rootData: JsonSchema };

  /** `schema` is that of the value once it is converted. Editors get the same keywords. */
  constructor(
    readonly schema: JsonSchema,
    readonly type?: ScalarType,
  ) {
    this.convert = type?.convert;
    this.finish = type?.finish;
    const { minimum, maximum, minLength, maxLength, minItems, maxItems, minProperties, maxProperties, pattern } =
      schema;
    this.validate = pattern === undefined ? (BY_TYPE[schema["type"] as string] ?? choice) : patterned;
    // With every keyword present, the validators see objects of one layout, which keeps them quick.
    const rootData = {
      minimum,
      maximum,
      minLength,
      maxLength,
      minItems,
      maxItems,
      minProperties,
      maxProperties,
      pattern,
      enum: schema["enum"],
    };
    this.bounds = { rootData };
  }

  allows(json: unknown): json is Literal {
    return this.validate(json, this.bounds);
  }

  /** Words for the `.min()`, `.max()` or `.pattern()` that was just failed. Undefined if the type is what is wrong. */
  brokenBound(): string | undefined {
    const { keyword } = this.validate.errors![0]!;
    const limit = this.schema[keyword] as number;
    if (keyword === "pattern") return `must match /${limit}/`;
    const [, side, measure] = /^(min|max)(imum|Length|Items|Properties)$/.exec(keyword) ?? [];
    if (side === undefined) return undefined;
    const bound = side === "min" ? "at least" : "at most";
    if (measure === "imum") return `must be ${bound} ${limit}`;
    return `must have ${bound} ${count(limit, measure === "Length" ? "character" : measure === "Items" ? "item" : "key")}`;
  }
}
