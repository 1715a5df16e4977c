// `diff --impact`: what changed, and what a reload would do about it.
import type { Shape } from "../builders/types.js";
import type { Injector } from "../injector/injector.js";
import { type Change, renderChange } from "../inspect/changes.js";
import { type Impact, impact } from "../inspect/impact.js";
import { issuesOf } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import { visible } from "../issues/rendering.js";
import { exitCodeFor, paint, print, printIssues, printJson } from "./output.js";

type Outcome = ({ readonly ok: true } & Impact) | { readonly ok: false; readonly issues: readonly Issue[] };

function outcomeOf(before: Injector, after: Injector, shape: Shape): Outcome {
  try {
    return { ok: true, ...impact(before, after, shape) };
  } catch (error) {
    return { ok: false, issues: issuesOf(error) };
  }
}

function section(title: string, lines: readonly string[], otherwise: string): string[] {
  return lines.length === 0 ? [otherwise] : [title, ...lines.map((line) => `  ${line}`)];
}

function names(paths: readonly string[]): string[] {
  return paths.map((path) => visible(path) || "(the root)");
}

export function reportImpact(
  before: Injector,
  after: Injector,
  shape: Shape,
  changes: readonly Change[],
  json: boolean,
): void {
  const outcome = outcomeOf(before, after, shape);
  if (!outcome.ok) process.exitCode = exitCodeFor(outcome.issues);
  if (json) return printJson({ ...outcome, changes });
  print(section("Changed:", changes.map(renderChange), "No differences."));
  if (!outcome.ok) {
    print(["It cannot be told what a reload would rebuild or interrupt."]);
    return printIssues(outcome.issues);
  }
  const interrupts = paint("red", "A reload would interrupt these, which close before their replacements are built:");
  print([
    ...section("A reload would rebuild:", names(outcome.rebuilt), "A reload would rebuild nothing."),
    ...section(interrupts, names(outcome.interrupted), paint("green", "Nothing would be interrupted.")),
  ]);
}
