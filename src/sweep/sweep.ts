import { fail } from "../issues/config-error.js";
import { quote } from "../issues/rendering.js";
import { lastAtMost } from "../sources/formats/search.js";
import { foldPath, parsePath } from "../tree/path.js";
import { assign, copyData, isPlainObject } from "../tree/plain-objects.js";
import { saveLines } from "./lines.js";

/** One combination of values in a sweep. Its keys are paths, such as `train.rate`. */
export type Point = Record<string, unknown>;

/** Lists of values, by path. */
type Axes<A> = { readonly [K in keyof A]: readonly unknown[] };

/** A sweep, or axes that stand for their product. */
type Parts<P> = { readonly [I in keyof P]: P[I] extends Sweep<object> ? P[I] : Axes<P[I]> };

type PointOf<Part> =
  Part extends Sweep<infer P> ? P : { -readonly [K in keyof Part]: Part[K] extends readonly (infer V)[] ? V : never };

type ProductOf<P> = P extends readonly [infer First, ...infer Rest]
  ? PointOf<First> & ProductOf<Rest>
  : P extends readonly []
    ? object
    : Point;

/** An ordered set of points. It stores only its axes, so a sweep of very many points takes little memory. */
export interface Sweep<P extends object = Point> extends Iterable<P> {
  /** The number of points. */
  readonly size: number;
  /** Returns a new copy of the point at an index, counted from 0, without listing the other points. */
  at(index: number): P;
  /** Writes the points to a file as JSON Lines. The file is written whole or not at all. */
  save(file: string | URL): void;
  /** Returns the description of the sweep, in the form that `loadSweep` reads. */
  toJSON(): object;
}

class Grid implements Sweep {
  constructor(
    readonly size: number,
    /** The paths that its points may set, by their folded form. */
    readonly paths: ReadonlyMap<string, string>,
    readonly fill: (index: number, point: Point) => void,
    readonly toJSON: () => object,
  ) {
    if (!Number.isSafeInteger(size)) fail("limit", `a sweep can have at most ${Number.MAX_SAFE_INTEGER} points`);
  }

  at(index: number): Point {
    if (!Number.isInteger(index) || index < 0 || index >= this.size) {
      fail("usage", `there is no point ${String(index)}: the sweep has ${this.size}, counted from 0`);
    }
    const point: Point = {};
    this.fill(index, point);
    return point;
  }

  *[Symbol.iterator](): Iterator<Point> {
    for (let index = 0; index < this.size; index++) yield this.at(index);
  }

  save(file: string | URL): void {
    saveLines(file, this);
  }
}

function addPath(paths: Map<string, string>, path: string): Map<string, string> {
  const folded = foldPath(parsePath(path));
  if (folded === "") fail("usage", "a sweep's path cannot be empty");
  if (paths.has(folded)) fail("duplicate-key", "the sweep sets this twice in one point", { path });
  return paths.set(folded, path);
}

function entriesOf(values: unknown, form: string): [string, unknown][] {
  if (!isPlainObject(values)) fail("usage", `${form} takes an object whose keys are paths`);
  return Object.entries(copyData(values) as object);
}

/**
 * Makes a sweep that takes the first value of every list, then the second, and so on. The lists must be equally long.
 *
 * @example
 * zip({ width: [64, 128], depth: [2, 4] }); // 2 points
 */
export function zip<A extends Axes<A>>(axes: A): Sweep<PointOf<A>>;
export function zip(axes: object): Sweep<object> {
  const lists = entriesOf(axes, "zip").map(([path, values]): [string, unknown[]] => {
    if (!Array.isArray(values)) {
      fail("invalid", "expected a list of values", { path, hint: "For one value, use fixed." });
    }
    return [path, values];
  });
  const size = lists[0]?.[1].length ?? fail("usage", "zip takes at least one list");
  if (lists.some(([, values]) => values.length !== size)) {
    const lengths = lists.map(([path, values]) => `${quote(path)} has ${values.length}`);
    fail("invalid", `the lists of a zip differ in length: ${lengths.join(", ")}`);
  }
  const fill = (index: number, point: Point): void => {
    for (const [path, values] of lists) assign(point, path, copyData(values[index]));
  };
  const paths = lists.map(([path]) => path).reduce(addPath, new Map());
  return new Grid(size, paths, fill, () => ({ zip: copyData(Object.fromEntries(lists)) }));
}

/**
 * Makes a sweep of a single point with these values. A list in it is one value, and is not an axis.
 *
 * @example
 * product(fixed({ layers: [64, 32] }), { seed: [1, 2] }); // 2 points
 */
export function fixed<V extends object>(values: V): Sweep<V>;
export function fixed(values: object): Sweep<object> {
  const entries = entriesOf(values, "fixed");
  const fill = (_: number, point: Point): void => {
    for (const [path, value] of entries) assign(point, path, copyData(value));
  };
  const paths = entries.map(([path]) => path).reduce(addPath, new Map());
  return new Grid(1, paths, fill, () => ({ fixed: copyData(Object.fromEntries(entries)) }));
}

function gridOf(part: object): Grid {
  if (part instanceof Grid) return part;
  const axes: Sweep[] = entriesOf(part, "a part of a sweep").map(([path, values]) =>
    zip({ [path]: values as unknown[] }),
  );
  return (axes.length === 1 ? axes[0] : product(...axes)) as Grid;
}

export function asSweep(value: unknown): Sweep {
  const { size, at } = Object(value) as Partial<Sweep>;
  if (typeof size === "number" && typeof at === "function") return value as Sweep;
  return fail("usage", "expected a sweep", { hint: "Make one with product, zip, chain, fixed or loadSweep." });
}

/**
 * Makes a grid: a sweep of every combination of one point from each part. A part is a sweep, or an object with a list
 * of values for each path. The last axis varies fastest.
 *
 * @example
 * product({ "train.rate": [0.1, 0.01], seed: [1, 2, 3] }); // 6 points
 */
export function product<P extends object[]>(...parts: P & Parts<P>): Sweep<ProductOf<P>>;
export function product(...parts: object[]): Sweep<object> {
  const grids = parts.map(gridOf);
  const size = grids.reduce((total, grid) => total * grid.size, 1);
  const fill = (index: number, point: Point): void => {
    let [stride, rest] = [size, index];
    for (const grid of grids) {
      stride /= grid.size;
      grid.fill((rest - (rest % stride)) / stride, point);
      rest %= stride;
    }
  };
  const paths = grids.flatMap((grid) => [...grid.paths.values()]).reduce(addPath, new Map());
  return new Grid(size, paths, fill, () => ({ product: grids.map((grid) => grid.toJSON()) }));
}

/**
 * Makes a sweep of the points of the first part, then those of the second part, and so on.
 *
 * @example
 * chain(fixed({ model: "linear" }), product({ model: ["tree"], depth: [2, 4] })); // 3 points
 */
export function chain<P extends object[]>(...parts: P & Parts<P>): Sweep<PointOf<P[number]>>;
export function chain(...parts: object[]): Sweep<object> {
  return chainOf(parts);
}

/** `chain`, for more parts than a call can take as arguments. */
export function chainOf(parts: readonly object[]): Sweep {
  const grids = parts.map(gridOf);
  const starts = [0];
  for (const grid of grids) starts.push(starts.at(-1)! + grid.size);
  const fill = (index: number, point: Point): void => {
    const at = lastAtMost(starts, index);
    grids[at]!.fill(index - starts[at]!, point);
  };
  const paths = new Map(grids.flatMap((grid) => [...grid.paths]));
  return new Grid(starts.at(-1)!, paths, fill, () => ({
    chain: grids.map((grid) => grid.toJSON()),
  }));
}
