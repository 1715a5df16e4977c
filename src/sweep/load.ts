import { emitWarning, fail } from "../issues/config-error.js";
import { makeIssue } from "../issues/issue.js";
import { didYouMean } from "../issues/suggestion.js";
import { Disk } from "../sources/disk.js";
import { fileName, formatOf, parseFile } from "../sources/file.js";
import { isNote } from "../tree/directives.js";
import { locatedAt } from "../tree/expansion.js";
import { DEFAULT_LIMITS } from "../tree/limits.js";
import { writtenChildren } from "../tree/lookup.js";
import { failAt, issueAt, type Place, rootPlace } from "../tree/place.js";
import { dataOf, readLines } from "./lines.js";
import { chainOf, fixed, type Point, product, type Sweep, zip } from "./sweep.js";

const FORMS: readonly string[] = ["product", "zip", "chain", "fixed"];

type Axes = Record<string, unknown[]>;

/**
 * A misspelt `product` or `chain` is a valid axis, whose values are the parts that it was meant to combine. So an axis
 * gets a warning if its name is near the name of a form, and its values look like parts of a sweep.
 */
function warnOfNearForm(axis: Place): void {
  const hint = didYouMean(String(axis.key), ["product", "chain"]);
  if (hint === undefined || axis.node?.kind !== "list") return;
  if (!writtenChildren(axis).every(({ node }) => node?.kind === "record")) return;
  emitWarning(issueAt(axis, "unknown-key", "this key is read as a path to sweep over, and combines nothing", hint));
}

function describedAt(place: Place): Sweep {
  if (place.node?.kind !== "record") {
    failAt(place, "invalid", "expected an object", "Write product, zip, chain or fixed, or lists of values by path.");
  }
  const children = writtenChildren(place).filter(({ key, node }) => !isNote(key, node));
  const form = children.find(({ key }) => FORMS.includes(String(key)));
  if (form === undefined) {
    if (children.length === 0) {
      failAt(place, "invalid", "this part of the sweep is empty", "Give it a list of values for at least one path.");
    }
    children.forEach(warnOfNearForm);
    const axes: Sweep[] = children.map((axis) =>
      locatedAt(axis, () => zip({ [axis.key]: dataOf(axis.node!) } as Axes)),
    );
    return axes.length === 1 ? axes[0]! : locatedAt(place, () => product(...axes));
  }
  if (children.length > 1) {
    failAt(
      form,
      "invalid",
      `${form.key} must be the only key in its object`,
      "To combine parts, list them under product.",
    );
  }
  if (form.key === "zip") return locatedAt(form, () => zip(dataOf(form.node!) as Axes));
  if (form.key === "fixed") return locatedAt(form, () => fixed(dataOf(form.node!) as Point));
  const parts = (form.node?.kind === "list" ? writtenChildren(form) : [form]).map(describedAt);
  return locatedAt(form, () => (form.key === "chain" ? chainOf(parts) : product(...parts)));
}

/**
 * Reads a sweep from a file. A JSON or YAML file describes the sweep with `product`, `zip`, `chain` and `fixed`. Any
 * other file is read as JSON Lines, with one point on each line.
 *
 * @example
 * const sweep = loadSweep("sweep.yaml");
 */
export function loadSweep(source: string | URL): Sweep {
  const file = fileName(source);
  if (formatOf(file) === undefined) {
    const points: Point[] = readLines(file);
    if (points.length === 0) emitWarning(makeIssue("file", "the file holds no points", { source: { file } }));
    return chainOf(points.map(fixed));
  }
  if (formatOf(file) === "module") fail("usage", "a sweep file must be JSON, YAML or JSON Lines", { source: { file } });
  const node = parseFile(
    file,
    {},
    { limits: DEFAULT_LIMITS, warn: emitWarning, scrub: String, disk: new Disk(DEFAULT_LIMITS) },
  );
  return describedAt(rootPlace(node ?? fail("invalid", "the file describes no sweep", { source: { file } })));
}
