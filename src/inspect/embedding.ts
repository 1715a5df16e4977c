import type { JsonSchema } from "../builders/scalars.js";
import { isPortablePattern, mapSubschemas } from "../builders/subschemas.js";

/** The address of a schema that has no `$id`, against which relative ones are resolved. */
const NOWHERE: string = "schema:/root";

/** These would name a document of their own inside ours, or need one. */
const IDENTIFIERS: RegExp = /^\$(?:id|schema|anchor|(?:dynamic|recursive)(?:Anchor|Ref)|vocabulary)$/;

function pointerOf(keys: readonly string[]): string {
  return keys.map((key) => `/${key.replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

/** One form for the ways to write an address: absolute, with its fragment decoded. */
function addressOf(reference: string, base: string): string | undefined {
  try {
    const { href, hash } = new URL(reference, base);
    return `${href.split("#", 1)[0]}#${decodeURIComponent(hash.slice(1)).replace(/^\/$/, "")}`;
  } catch {
    return undefined;
  }
}

/** Takes out what a draft-07 validator would refuse, or read as stricter than it is meant. */
function loosen(schema: Record<string, unknown>): void {
  const { pattern, patternProperties, minContains } = schema;
  if (typeof pattern === "string" && !isPortablePattern(pattern)) delete schema["pattern"];
  if (!Object.keys(patternProperties ?? {}).every(isPortablePattern)) {
    delete schema["patternProperties"];
    delete schema["additionalProperties"];
  }
  // Validators divide in binary, and so refuse 0.07 as a multiple of 0.01.
  if (!Number.isInteger(schema["multipleOf"] ?? 1) && typeof schema["multipleOf"] === "number") {
    delete schema["multipleOf"];
  }
  if (minContains === 0) delete schema["contains"];
}

interface Resource {
  readonly address: string;
  /** The way from its root to the schema in hand. */
  readonly pointer: string;
}

/**
 * Someone else's schema as a part of a draft-07 one, where it stands at the pointer `home`. Its references become
 * pointers, whether they went by `$id`, anchor or pointer. `without` names keywords to leave out.
 */
export function embed(top: JsonSchema, home: string, without: readonly string[] = []): JsonSchema {
  const hasPrefixItems = String(top["$schema"]).includes("2020-12");
  const homes = new Map<string, string>();
  const referrers: [Record<string, unknown>, string | undefined][] = [];

  function copy(schema: JsonSchema, around: readonly Resource[], at: string): JsonSchema {
    const { $id, $anchor, $dynamicAnchor, $ref } = schema;
    const id = typeof $id === "string" ? addressOf($id, around.at(-1)!.address) : undefined;
    const resources = id?.endsWith("#") ? [...around, { address: id, pointer: "" }] : around;
    const base = resources.at(-1)!.address;
    const anchors = [$anchor, $dynamicAnchor].flatMap((name) => (typeof name === "string" ? base + name : []));
    for (const name of [id ?? [], anchors, resources.map(({ address, pointer }) => address + pointer)].flat()) {
      homes.set(name, at);
    }
    const isTuple = hasPrefixItems && Array.isArray(schema["prefixItems"]);
    const renamed = (keyword: string): string =>
      isTuple && keyword === "prefixItems" ? "items" : isTuple && keyword === "items" ? "additionalItems" : keyword;
    const inner = mapSubschemas(schema, (part, [keyword, ...rest]) => {
      const step = pointerOf([keyword!, ...rest]);
      const below = resources.map(({ address, pointer }) => ({ address, pointer: pointer + step }));
      return copy(part, below, at + pointerOf([renamed(keyword!), ...rest]));
    });
    const kept = Object.entries(inner).filter(([keyword]) => !IDENTIFIERS.test(keyword) && !without.includes(keyword));
    const result = Object.fromEntries(kept.map(([keyword, value]) => [renamed(keyword), value]));
    loosen(result);
    if (typeof $ref === "string") referrers.push([result, addressOf($ref, base)]);
    return result;
  }

  const result = copy(top, [{ address: `${NOWHERE}#`, pointer: "" }], home);
  for (const [referrer, address] of referrers) {
    const target = address === undefined ? undefined : homes.get(address);
    // An editor that cannot follow one reference checks nothing in the file.
    if (target === undefined) delete referrer["$ref"];
    else referrer["$ref"] = `#${encodeURI(target).replaceAll("#", "%23")}`;
  }
  return result;
}
