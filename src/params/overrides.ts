import { assignmentFor, splitSetting } from "../args/assignment.js";
import { Conversion } from "../args/conversion.js";
import type { Context } from "../graph/context.js";
import type { AnyInjector } from "../injector.js";
import { fail } from "../issues/config-error.js";
import { Outline } from "../printing/outline.js";
import { STATE, type State, stateOf } from "../state.js";
import { isPlainObject } from "../tree/data.js";
import { type Assignment, layerOf, layerOfPaths } from "../tree/layer.js";
import { declaredRule } from "./declarations.js";
import { currentFrame, currentScope, type Frame, runIn, Scope } from "./scope.js";

/** An object with nested or dotted keys, one or more `"a.b=1"` strings, or an injector. */
export type Overrides = Readonly<Record<string, unknown>> | string | readonly string[] | AnyInjector;

function assignmentsIn(texts: readonly unknown[], { state, settings }: Frame): Assignment[] {
  const context: Context = state.contextFor({ ...settings, kept: new Map(settings.kept) });
  const conversion: Conversion = new Conversion(
    context,
    new Outline(context.reader, [...settings.shapes, declaredRule()]),
  );
  return texts.map((text: unknown): Assignment => {
    const setting: ReturnType<typeof splitSetting> = typeof text === "string" ? splitSetting(text) : undefined;
    if (setting === undefined) fail("usage", 'an override in text is "path=value"');
    return assignmentFor(setting.keys, setting.text, undefined, conversion);
  });
}

function scopeFor(overrides: unknown): Scope {
  const parent: Scope = currentScope();
  const frame: Frame = currentFrame();
  const { limits } = frame.settings;
  if (typeof overrides === "string" || Array.isArray(overrides)) {
    return new Scope(parent, [layerOf(assignmentsIn([overrides].flat(), frame), limits, true)]);
  }
  if (isPlainObject(overrides)) return new Scope(parent, [layerOfPaths(overrides, limits)]);
  if (!(STATE in Object(overrides))) fail("usage", 'overrides are an object, "path=value" text or an injector');
  const { settings }: State = stateOf(overrides);
  return new Scope(parent, [settings.tree.root], settings);
}

/** Runs `action` with more values on top of the current ones. They follow `await`, and no other task sees them. */
export function withParams<T>(overrides: Overrides, action: () => T): T {
  return runIn(scopeFor(overrides), action);
}
