import { builtin } from "../builtins.js";
import type { Settings, State } from "../injector/state.js";
import { issuesOf, unlessFaulty } from "../issues/config-error.js";
import type { Issue } from "../issues/issue.js";
import type { Context } from "../plan/context.js";
import { planFetching } from "../plan/fetching.js";
import { orThrow, type Planned } from "../plan/planner.js";
import type { Plan } from "../plan/steps.js";
import type { Disk, SeenFile } from "../sources/disk.js";
import { fileScheme } from "../sources/schemes.js";
import { isSourceLoad } from "../sources/source.js";
import { Environment } from "../sources/variables/environment.js";
import { partsOf } from "../tree/expansion.js";
import type { Load } from "../tree/history.js";
import type { ScalarNode } from "../tree/node.js";
import { pathOf, type Place, walk } from "../tree/place.js";
import type { Part } from "../tree/placeholders.js";
import type { Reader } from "../tree/reader.js";
import { type Fetch, keyOfCall } from "../tree/resolutions.js";
import type { Tree } from "../tree/tree.js";

const nodePath = builtin("path");

export function seenFilesOf(disks: readonly Disk[]): Map<string, SeenFile> {
  return new Map(disks.flatMap((disk) => [...disk.seenFiles]));
}

export function disksOf({ tree, disk }: Settings): Disk[] {
  return [...tree.loads.filter(isSourceLoad).map((load) => load.disk), disk];
}

/** Reads all of an injector's sources again, keeping their order. The injector is unchanged until `commit`. */
export class Rereading {
  /** What has been read so far, even if reading failed. */
  readonly disks: Disk[] = [];
  /** The fetches that planning has met. */
  readonly awaited: Map<string, Fetch> = new Map();
  readonly base: Settings;
  readonly #loads: Map<Load, Load> = new Map();
  #context: Context | undefined;

  constructor(private readonly state: State) {
    this.base = state.settings;
  }

  get context(): Context {
    return this.#context!;
  }

  get settings(): Settings {
    return this.context.reader.settings as Settings;
  }

  #read(): void {
    const { state, base } = this;
    let variables = state.readVariables(new Environment({}, state.limits));
    for (const load of base.tree.loads.filter(isSourceLoad)) {
      const reading = state.reading(variables, load.disk.again());
      this.disks.push(reading.disk);
      this.#loads.set(load, load.source.read(reading));
      variables = reading.variables;
    }
    const disk = base.disk.again();
    this.disks.push(disk);
    const schemes = new Map(base.schemes).set("file", fileScheme(disk));
    const tree = this.#treeLike(base.tree);
    this.#context = state.contextFor({
      ...base,
      tree,
      variables,
      disk,
      schemes,
      fetches: new Map(),
      filled: new WeakMap(),
      computedOnce: new Map(base.computedOnce),
    });
  }

  /**
   * Reads the sources, and plans, waiting for the resolvers that the plan needs. The resolvers and `${file:}` texts
   * that the program has read outside the plan are fetched again too, so that later synchronous reads still find them.
   * `planned` are the resolver calls that belonged to the last plan.
   */
  async plan(plan: (context: Context) => Planned, planned: ReadonlyMap<string, Fetch> | undefined): Promise<Plan> {
    const [, refused] = this.state.warnings.gather(() => this.#read());
    const { reader } = this.context;
    const others = this.#readOutsidePlan(planned);
    const all = (): Planned => {
      const result = plan(this.context);
      const known = new Set(result.issues.map(({ path }) => path));
      const more = others.flatMap((place) => (known.has(pathOf(place)) ? [] : faultsIn(reader, place)));
      return { ...result, issues: [...refused, ...result.issues, ...more] };
    };
    return orThrow(await planFetching(reader, this.base.resolverTimeout, all, this.awaited));
  }

  /** Makes what was read the injector's configuration. Layers that were loaded in the meantime stay on top. */
  commit(): void {
    const { state } = this;
    if (state.settings === this.base) return state.adopt(this.context);
    const { variables, disk, schemes, fetches, filled } = this.settings;
    const tree = state.settings.tree === this.base.tree ? this.settings.tree : this.#treeLike(state.settings.tree);
    const hasNewSource = state.settings.tree.loads.some((load) => isSourceLoad(load) && !this.#loads.has(load));
    state.change({
      tree,
      variables: hasNewSource ? variables.over(state.settings.variables) : variables,
      disk,
      schemes,
      fetches,
      filled,
    });
  }

  #treeLike(tree: Tree): Tree {
    return tree.loads.reduce((below, load) => below.with(this.#loads.get(load) ?? load), tree.emptied()).merged();
  }

  /** The values whose resolver or `${file:}` the program has read outside the last plan. */
  #readOutsidePlan(planned: ReadonlyMap<string, Fetch> | undefined): Place<ScalarNode>[] {
    const { fetches, disk, limits } = this.base;
    const used = new Set([...fetches].flatMap(([key, fetch]) => (planned?.has(key) || fetch.hasFailed ? [] : key)));
    // A running app's files are watched, and read again by its plan or by the next read that wants them.
    const files = planned === undefined ? disk.seenFiles : new Map<string, SeenFile>();
    const places: Place<ScalarNode>[] = [];
    if (used.size + files.size === 0) return places;
    const wasUsed = (part: Part, directory: string | undefined): boolean => {
      if (typeof part === "string") return false;
      const [argument, more] = part.parts;
      if (part.kind !== "scheme" || typeof argument !== "string" || more !== undefined) {
        const isKnown =
          part.kind === "scheme" && [...used].some((key) => key.startsWith(`[${JSON.stringify(part.name)},`));
        return isKnown || part.parts.some((inner) => wasUsed(inner, directory));
      }
      if (part.name === "file") {
        return typeof files.get(nodePath.resolve(directory ?? "", argument))?.content === "string";
      }
      return used.has(keyOfCall(part.name, argument, directory));
    };
    walk(this.context.reader.root, (place) => {
      const parts = unlessFaulty(() => partsOf(place, limits));
      if (parts?.some((part) => wasUsed(part, place.node.origin.directory))) places.push(place as Place<ScalarNode>);
    });
    return places;
  }
}

function faultsIn(reader: Reader, place: Place<ScalarNode>): Issue[] {
  try {
    reader.scalar(place);
    return [];
  } catch (error) {
    return issuesOf(error);
  }
}
