import { makeIssue, type Warn } from "../issues/issue.js";
import { childOf, joinedChildren } from "../tree/lookup.js";
import { pathOf, type Place, sourceOf } from "../tree/place.js";

/** Warns of each flag whose value is in the tree `below` what `configure` sets, and no longer in the one `above`. */
export function warnOfShadowedFlags(below: Place, above: Place, warn: Warn): void {
  if (below.node === undefined || below.node === above.node) return;
  const { origin } = below.node;
  const children = joinedChildren(below);
  for (const child of children) warnOfShadowedFlags(child, childOf(above, child.key), warn);
  // A flag's text is literal. To ask a file for a position would parse it again.
  if (children.length > 0 || !origin.literal || origin === above.node?.origin) return;
  const source = sourceOf(below);
  if (source?.flag === undefined) return;
  // The items of a list share one warning.
  const path = pathOf(below).replace(/\[\d+\].*/, "");
  const hint = "To let a flag win, give the value in a file or as a default.";
  warn(makeIssue("usage", "this flag has no effect, since configure() sets the value", { path, source, hint }));
}
