import { assignmentFor, defaultsAround, splitSetting } from "../args/assignment.js";
import { Conversion } from "../args/conversion.js";
import type { AnyInjector } from "../injector/injector.js";
import { STATE, stateOf } from "../injector/state.js";
import { fail } from "../issues/config-error.js";
import { isVerbatim } from "../tree/code-data.js";
import { type Assignment, assignmentsOf, layerOf } from "../tree/layer.js";
import { isPlainObject } from "../tree/plain-objects.js";
import { declaredAt } from "./declarations.js";
import { noteGiven, warnOfNearMisses } from "./given.js";
import { currentFrame, currentScope, ParamScope, runIn } from "./scope.js";

/** What `withParams` takes: an object with nested or dotted keys, one or more `"a.b=1"` strings, or an injector. */
export type Overrides = object | string | readonly string[] | AnyInjector;

function assignmentsIn(texts: readonly unknown[], conversion: Conversion): Assignment[] {
  return texts.map((text) => {
    const setting = typeof text === "string" ? splitSetting(text) : undefined;
    if (setting === undefined) fail("usage", 'an override in text must have the form "path=value"');
    return assignmentFor(setting.keys, setting.text, undefined, conversion);
  });
}

function isInsideParameter({ keys }: Assignment): boolean {
  return keys.some((_, length) => declaredAt(keys.slice(0, length)) !== undefined);
}

function scopeFor(given: unknown): ParamScope {
  // Text is final anyway.
  const overrides = isVerbatim(given) ? given.verbatim : given;
  if (STATE in Object(overrides)) {
    const { settings } = stateOf(overrides);
    warnOfNearMisses(settings.tree.root);
    return new ParamScope(currentScope(), [settings.tree.root], settings);
  }
  const isText = typeof overrides === "string" || Array.isArray(overrides);
  if (!isText && !isPlainObject(overrides)) {
    fail("usage", 'overrides must be an object, "path=value" text or an injector');
  }
  const frame = currentFrame();
  const { limits } = frame.settings;
  // It walks the whole tree, and most scopes need none.
  let made: Conversion | undefined;
  const conversion = (): Conversion => (made ??= new Conversion(frame.state, frame.shaped));
  const assignments = isText ? assignmentsIn([overrides].flat(), conversion()) : assignmentsOf(given as object, limits);
  const layer = layerOf(assignments, limits);
  noteGiven(assignments, layer);
  const defaults = assignments.some(isInsideParameter) ? defaultsAround(assignments, conversion()) : [];
  return new ParamScope(currentScope(), [...defaults, layer]);
}

/**
 * Runs `action` with `overrides` on top of the current values, and returns its result. The overrides still apply after
 * an `await` in the action, and other tasks that run at the same time do not see them.
 *
 * @example
 * withParams({ "train.epochs": 1 }, () => train());
 */
export function withParams<T>(overrides: Overrides, action: () => T): T {
  if (typeof action !== "function") fail("usage", "withParams() takes overrides and a function");
  return runIn(scopeFor(overrides), action);
}
