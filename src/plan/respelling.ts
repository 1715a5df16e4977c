import { alternativesOf, keyLayoutOf, propertiesOf } from "../builders/standard-json.js";
import type { StandardSchema } from "../builders/types.js";
import { childOf } from "../tree/lookup.js";
import type { Place } from "../tree/place.js";
import { assign, copyData, isPlainObject } from "../tree/plain-objects.js";
import type { Reader } from "../tree/reader.js";
import { matchName } from "../tree/spelling.js";

/**
 * A `preprocess` function may read a key as it was written. The alias is not enumerable, so no schema sees the key
 * twice.
 */
function addAlias(data: object, written: string, declared: string): void {
  Object.defineProperty(data, written, {
    configurable: true,
    get(this: Record<string, unknown>): unknown {
      return this[declared];
    },
    set(this: Record<string, unknown>, value: unknown): void {
      this[declared] = value;
    },
  });
}

function copyAliases(from: unknown, to: unknown): void {
  if (from === to || (!Array.isArray(from) && !isPlainObject(from))) return;
  for (const [key, property] of Object.entries(Object.getOwnPropertyDescriptors(from))) {
    if (property.get !== undefined) Object.defineProperty(to, key, property);
    else copyAliases(property.value, (to as Record<string, unknown>)[key]);
  }
}

/** A copy of what `respell` gave for a schema, with its aliases. */
export function copyRespelt(data: unknown, schema: StandardSchema): unknown {
  const copy = copyData(data);
  if (copy !== data && keyLayoutOf(schema).preprocesses) copyAliases(data, copy);
  return copy;
}

/** The data that was read at a place, with its keys spelt as a Standard Schema declares them. */
export function respell(data: unknown, schema: StandardSchema, top: Place, reader: Reader): unknown {
  const { root, preprocesses } = keyLayoutOf(schema);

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
    const respelt = {};
    for (const [key, item] of Object.entries(value)) {
      const child = childOf(place, key);
      // If the schema allows any key, a file's spelling is kept. A key from a variable's name has no reliable spelling.
      const isMeant = others.length > 0 && child.node?.origin.hiddenAs === undefined;
      const match = properties.has(key) || isMeant ? undefined : matchName(key, properties.keys());
      const name = match === undefined || taken.has(match) ? key : match;
      taken.add(name);
      assign(respelt, name, visit(item, properties.get(name) ?? others, child));
      if (preprocesses && name !== key) addAlias(respelt, key, name);
    }
    return respelt;
  }

  return root === undefined ? data : visit(data, [root], top);
}
