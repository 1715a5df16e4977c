import type { Rule } from "../builders/rule.js";
import type { Context } from "../plan/context.js";
import { partsOf } from "../tree/expansion.js";
import type { Node } from "../tree/node.js";
import { pathOf, type Place, sourceOf, walk } from "../tree/place.js";
import type { Part } from "../tree/placeholders.js";
import { dryPlan } from "./dry-run.js";

export interface VariableUse {
  readonly name: string;
  /** Whether some value has nothing to fall back on. */
  readonly required: boolean;
  readonly paths: readonly string[];
}

/** The variables that a configuration reads, by name: in placeholders, and with a shape in `.env()` and defaults. */
export function variablesOf(context: Context, shape?: Rule): VariableUse[] {
  const { reader } = context;
  const uses = new Map<string, { required: boolean; paths: Set<string> }>();
  const note = (name: string, required: boolean, place: Place): void => {
    const known = uses.get(name) ?? { required, paths: new Set() };
    uses.set(name, { required: required || known.required, paths: known.paths.add(pathOf(place)) });
  };
  const noteParts = (parts: readonly Part[], always: boolean, place: Place): void => {
    for (const part of parts) {
      if (typeof part === "string") continue;
      if (part.kind === "variable") note(part.name, always && !/[-+]/.test(part.operator), place);
      noteParts(part.parts, always && part.kind === "scheme", place);
    }
  };
  const noteTree = (start: Place<Node>): void =>
    walk(start, (place) => {
      const variable = place.node.origin.hiddenAs && sourceOf(place)?.variable;
      if (variable) note(variable, false, place);
      else if (place.key !== "$comment") noteParts(partsOf(place, reader.limits) ?? [], true, place);
    });
  noteTree(reader.root);
  if (shape !== undefined) {
    dryPlan(context, shape, {
      value({ env, fallback, optional }: Rule, place: Place, filled: boolean): void {
        if (filled && env !== undefined) note(env, fallback === undefined && !optional, place);
        if (filled && place.node !== undefined) noteTree(place as Place<Node>);
      },
    });
  }
  return [...uses.keys()].sort().map((name) => {
    return { name, required: uses.get(name)!.required, paths: [...uses.get(name)!.paths] };
  });
}
