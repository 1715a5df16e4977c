import { fieldsOf } from "../builders/builder.js";
import { type Fields, makeRule, resolved } from "../builders/rule.js";
import type { Args, Declaration } from "../builders/types.js";
import { checkOptions } from "../injector/options.js";
import { withDefaults } from "../inspect/dry-run.js";
import { fail } from "../issues/config-error.js";
import { declaredBy } from "../secrets/outline.js";
import { Printer } from "../secrets/printer.js";
import { nodeFromData } from "../tree/code-data.js";
import { makeOrigin } from "../tree/node.js";
import { formatPath, type Key, parsePath, type Path } from "../tree/path.js";
import { keysOf, withNode } from "../tree/place.js";
import { currentState } from "./current.js";
import { declare, declaredRule, describeNamespace } from "./declarations.js";
import { Parameter } from "./parameter.js";
import { currentFrame } from "./scope.js";

const INSPECT: symbol = Symbol.for("nodejs.util.inspect.custom");

/** The values that reads of a namespace would give, in printable form. */
function printable(keys: readonly Key[], fields: Fields): object {
  const state = currentState();
  const tree = withDefaults(state, makeRule({ kind: "object", fields, open: true }, { sharedPath: keys }));
  const outline = state.outline([], { ...state.settings, tree });
  const { reader } = outline;
  return Object.fromEntries(
    fields.list.map(({ name, rule }) => {
      const { sharedPath } = resolved(rule);
      const own = reader.find([...keys, name]);
      const place = own.node === undefined && sharedPath !== undefined ? reader.find(sharedPath) : own;
      const override = reader.overrideAt(place);
      const node = override ? nodeFromData(override.value, makeOrigin({ literal: true }), state.limits) : place.node;
      // The outline has only the first of two builders that were declared for one path.
      const known = outline.at(keysOf(place));
      const declared = known.rules.includes(resolved(rule)) ? known : declaredBy([...known.rules, rule], known.secrecy);
      return [name, new Printer(outline).print(withNode(place, node), declared)];
    }),
  );
}

/**
 * Declares parameters under a path, and returns a typed, read-only object whose properties read their current values.
 * Printing the object masks its secrets. `description` is shown by `--help` and in editors.
 *
 * @example
 * const model = params("model", { layers: int.default(4) });
 * console.log(model.layers);
 */
export function params<D extends Declaration>(
  path: Path,
  args: D,
  options: { readonly description?: string | undefined } = {},
): Readonly<Args<D>> {
  const keys = parsePath(path);
  const fields = fieldsOf(args);
  checkOptions(options, ["description"]);
  if (options.description !== undefined) describeNamespace(keys, options.description);
  const namespace: object = {};
  for (const { name, rule } of fields.list) {
    const parameter = declare(new Parameter([...keys, name], rule, declaredRule));
    Object.defineProperty(namespace, name, {
      enumerable: true,
      get: () => parameter.read(currentFrame()),
      set(): void {
        fail("usage", "a namespace is read-only", {
          path: formatPath(parameter.keys),
          hint: "Use setParam or withParams.",
        });
      },
    });
  }
  for (const key of Object.hasOwn(namespace, "toJSON") ? [INSPECT] : [INSPECT, "toJSON"]) {
    Object.defineProperty(namespace, key, { value: (): object => printable(keys, fields) });
  }
  return namespace as Readonly<Args<D>>;
}
