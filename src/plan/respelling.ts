import { alternativesOf, inputSchemaOf, propertiesOf } from "../builders/standard-json.js";
import type { StandardSchema } from "../builders/types.js";
import { childOf } from "../tree/lookup.js";
import type { Place } from "../tree/place.js";
import { isPlainObject } from "../tree/plain-objects.js";
import type { Reader } from "../tree/reader.js";
import { matchName } from "../tree/spelling.js";

/** The data that was read at a place, with its keys spelt as a Standard Schema declares them. */
export function respell(data: unknown, schema: StandardSchema, top: Place, reader: Reader): unknown {
  const root = inputSchemaOf(schema);

  function visit(value: unknown, given: readonly unknown[], written: Place): unknown {
    if (!Array.isArray(value) && !isPlainObject(value)) return value;
    const schemas = alternativesOf(given, root!);
    const place = reader.follow(written);
    if (schemas.length === 0 || place.node === undefined || reader.overrideAt(place) !== undefined) return value;
    if (Array.isArray(value)) {
      return value.map((item, at) => {
        const inner = schemas.map(({ prefixItems, items, additionalItems }) =>
          Array.isArray(items) ? (items[at] ?? additionalItems) : ((prefixItems as unknown[])?.[at] ?? items),
        );
        return visit(item, inner, childOf(place, at));
      });
    }
    const properties = propertiesOf(schemas);
    const others = schemas.map((each) => each["additionalProperties"]).filter(Boolean);
    const taken = new Set(Object.keys(value));
    const entries = Object.entries(value).map(([key, item]) => {
      const child = childOf(place, key);
      // If the schema allows any key, a file's spelling is kept. A key from a variable's name has no reliable spelling.
      const isMeant = others.length > 0 && child.node?.origin.hiddenAs === undefined;
      const match = properties.has(key) || isMeant ? undefined : matchName(key, properties.keys());
      const name = match === undefined || taken.has(match) ? key : match;
      taken.add(name);
      return [name, visit(item, properties.get(name) ?? others, child)];
    });
    return Object.fromEntries(entries);
  }

  return root === undefined ? data : visit(data, [root], top);
}
