import { type Issue, makeIssue } from "../issues/issue.js";
import type { Content, SeenFile } from "../sources/disk.js";

/** How long a changed file must stay the same before it is applied, however often the watcher looks. */
const LEAST_SETTLING: number = 50;

function isSameContent(a: Content, b: Content): boolean {
  return typeof a === "object" && typeof b === "object" ? a.fault === b.fault : a === b;
}

function isBlank(content: Content): boolean {
  return typeof content === "string" && !/\S/.test(content);
}

/** An issue for each file that had text and has none now. Most likely it is being written. */
export function emptied(before: ReadonlyMap<string, SeenFile>, now: ReadonlyMap<string, SeenFile>): Issue[] {
  return [...now].flatMap(([path, { name, content }]) => {
    const old = before.get(path)?.content;
    if (!isBlank(content) || typeof old !== "string" || isBlank(old)) return [];
    const hint = "If that is intended, reload explicitly.";
    return makeIssue("file", "the file has become empty, and was not applied", { source: { file: name }, hint });
  });
}

/**
 * Reads files on a timer, and acts on a change once it has seen it twice. The system's notifications miss renames and
 * swapped links, and come while a file is half written.
 */
export class Watcher {
  /** Each watched file, by path, with the content that the app last read from it. */
  #known: Map<string, SeenFile> = new Map();
  /** What the last look saw, if that was a change. */
  #unsettled: Map<string, Content> | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** `inUse` gives the files that the configuration in force has read. */
  constructor(
    private readonly interval: number,
    private readonly inUse: () => ReadonlyMap<string, SeenFile>,
    private readonly onChange: () => void,
  ) {
    this.#known = new Map(inUse());
    this.#wait();
  }

  stop(): void {
    clearTimeout(this.#timer);
  }

  /** Whether every file that a reload read had stopped changing. If not, the watcher asks for a reload once it has. */
  isSettled(read: ReadonlyMap<string, SeenFile>): boolean {
    return [...read].every(
      ([path, { content }]) => !this.#known.has(path) || isSameContent(content, this.#known.get(path)!.content),
    );
  }

  /** Records what a reload has read. After a failed reload, the files of the configuration in force are watched too. */
  noteRead(read: ReadonlyMap<string, SeenFile>): void {
    const inUse = this.inUse();
    this.#known = new Map([...[...this.#known].filter(([path]) => inUse.has(path)), ...read]);
  }

  #wait(): void {
    const time = this.#unsettled === undefined ? this.interval : Math.max(this.interval, LEAST_SETTLING);
    this.#timer = setTimeout(() => this.#look(), time).unref();
  }

  #look(): void {
    // A `${file:}` is read when its value is first used, which can be at any time.
    for (const [path, sighting] of this.inUse()) if (!this.#known.has(path)) this.#known.set(path, sighting);
    const now = new Map([...this.#known].map(([path, { look }]) => [path, look()]));
    const isAs = (contentOf: (path: string) => Content): boolean =>
      [...now].every(([path, content]) => isSameContent(content, contentOf(path)));
    const before = this.#unsettled;
    const hasChanged = !isAs((path) => this.#known.get(path)!.content);
    const hasSettled = hasChanged && before !== undefined && isAs((path) => before.get(path));
    this.#unsettled = hasChanged && !hasSettled ? now : undefined;
    this.#wait();
    if (!hasSettled) return;
    for (const [path, content] of now) this.#known.set(path, { ...this.#known.get(path)!, content });
    this.onChange();
  }
}
