import { builtin } from "../builtins.js";
import { codeOf, fail } from "../issues/config-error.js";
import { MASK } from "../secrets/scrubber.js";
import { fileFault } from "../sources/decoding.js";
import { fileName } from "../sources/file.js";
import { toJsonLine } from "../sources/formats/serialize.js";
import { createFile, failToWrite } from "../sources/writing.js";
import { isPlainObject } from "../tree/plain-objects.js";
import { storable } from "./lines.js";
import type { Point, Sweep } from "./sweep.js";
import type { Worker } from "./worker.js";

const { createHash, randomBytes } = builtin("crypto");
const { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } = builtin("fs");
const nodePath = builtin("path");

/** The version of the folder's layout. docs/reference/progress-format.md describes it. */
const FORMAT: number = 1;

/** Up to this size a sweep is known by its points, however it was described. */
const MOST_HASHED: number = 10_000;

/** The result of running one point of a sweep. */
export interface Outcome {
  readonly index: number;
  /** The point's values, with secrets masked. */
  readonly point: Point;
  readonly status: "done" | "failed";
  /** What the trial returned. */
  readonly result?: unknown;
  /** Why the trial failed. */
  readonly error?: string;
  /** When the trial ended, in ISO 8601. */
  readonly ended: string;
}

function sorted(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(sorted);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(
    Object.keys(value)
      .sort()
      .map((key): [string, unknown] => [key, sorted(value[key])]),
  );
}

function fingerprintOf(sweep: Sweep): string {
  const hash = createHash("sha256");
  for (const item of sweep.size <= MOST_HASHED ? sweep : [sweep.toJSON()]) {
    hash.update(`${toJsonLine(sorted(storable(item)))}\n`);
  }
  return hash.digest("hex");
}

function readRecord<T>(
  file: string,
  isWhole: (record: Record<string, unknown>) => boolean,
  hint: string,
): T | undefined {
  let record: unknown;
  try {
    record = JSON.parse(readFileSync(file, "utf8"));
  } catch (error) {
    if (codeOf(error) === "ENOENT") return undefined;
    if (!(error instanceof SyntaxError)) fail("file", fileFault(error), { source: { file } });
  }
  return isPlainObject(record) && isWhole(record)
    ? (record as T)
    : fail("progress", "this record is damaged", { source: { file }, hint });
}

/** Whether a record could be of this sweep's point, for a folder that has lost its manifest. */
function belongs({ index, point }: Outcome, sweep: Sweep): boolean {
  if (index >= sweep.size) return false;
  const own = sweep.at(index);
  return Object.keys({ ...own, ...point }).every((path) => {
    const stored = JSON.stringify(point[path]) ?? "";
    return (
      stored.includes(MASK) ||
      stored === JSON.stringify(own[path], (_, value: unknown) => (typeof value === "bigint" ? String(value) : value))
    );
  });
}

interface Manifest {
  readonly format: number;
  readonly size: number;
  readonly fingerprint: string;
}

/** The files of a progress folder. Each is written once, whole, and never changed. */
export class Records {
  readonly folder: string;

  constructor(folder: string | URL) {
    // A trial may change the working directory.
    this.folder = nodePath.resolve(fileName(folder));
  }

  #manifest(): Manifest | undefined {
    const file = nodePath.join(this.folder, "sweep.json");
    const hint = "If the folder belongs to this sweep, delete that one file and run again. No result is lost.";
    const isWhole = ({ format, fingerprint }: Record<string, unknown>): boolean =>
      typeof format === "number" && (format !== FORMAT || typeof fingerprint === "string");
    const manifest: Manifest | undefined = readRecord(file, isWhole, hint);
    if (manifest === undefined || manifest.format === FORMAT) return manifest;
    return fail("progress", `the folder has format ${manifest.format}, and this release reads ${FORMAT}`, {
      source: { file },
      hint: "Upgrade config-injector.",
    });
  }

  /** Makes the folder, or checks that it is this sweep's. */
  open(sweep: Sweep): void {
    const manifest: Manifest = { format: FORMAT, size: sweep.size, fingerprint: fingerprintOf(sweep) };
    try {
      mkdirSync(nodePath.join(this.folder, "points"), { recursive: true });
    } catch (error) {
      failToWrite(this.folder, error);
    }
    if (this.#manifest() === undefined && this.#outcomes().every((outcome) => belongs(outcome, sweep))) {
      createFile(nodePath.join(this.folder, "sweep.json"), `${toJsonLine(manifest)}\n`);
    }
    if (this.#manifest()?.fingerprint === manifest.fingerprint) return;
    fail("progress", "the folder holds the progress of a different sweep", {
      source: { file: this.folder },
      hint: "Use a new folder for this sweep.",
    });
  }

  file(index: number, attempt: number, kind: "claim" | "child" | "json"): string {
    return nodePath.join(this.folder, "points", `${index}.${attempt}.${kind}`);
  }

  worker(index: number, attempt: number, kind: "claim" | "child"): Worker | undefined {
    const isWhole = ({ host, pid }: Record<string, unknown>): boolean =>
      typeof host === "string" && Number.isInteger(pid) && (pid as number) > 0;
    return readRecord(this.file(index, attempt, kind), isWhole, "If nothing is running this point, delete that file.");
  }

  outcome(index: number, attempt: number): Outcome | undefined {
    const isWhole = (record: Record<string, unknown>): boolean =>
      record["index"] === index &&
      (record["status"] === "done" || record["status"] === "failed") &&
      typeof record["ended"] === "string";
    return readRecord(this.file(index, attempt, "json"), isWhole, "Repair it, or delete it to run that point again.");
  }

  /** Room on the disk that is given up when the disk is full, so that results in hand can still be written. */
  reserve(): void {
    const file = nodePath.join(this.folder, "reserve");
    // Random, so that a file system cannot compress it away.
    if (!existsSync(file)) createFile(file, randomBytes(192 * 1024).toString("base64"));
  }

  release(): void {
    rmSync(nodePath.join(this.folder, "reserve"), { force: true });
  }

  /** The last outcome of each point that has one, in order. */
  outcomes(): Outcome[] {
    if (this.#manifest() === undefined) {
      fail("progress", "this is not a progress folder", {
        source: { file: this.folder },
        hint: "Give the folder in which a run of the sweep recorded its progress.",
      });
    }
    return this.#outcomes();
  }

  #outcomes(): Outcome[] {
    const latest = new Map<number, number>();
    const points = nodePath.join(this.folder, "points");
    for (const name of existsSync(points) ? readdirSync(points) : []) {
      const [, index, attempt] = /^(\d+)\.(\d+)\.json$/.exec(name)?.map(Number) ?? [];
      if (index !== undefined) latest.set(index, Math.max(attempt!, latest.get(index) ?? 0));
    }
    return [...latest.keys()].sort((a, b) => a - b).flatMap((index) => this.outcome(index, latest.get(index)!) ?? []);
  }
}

/**
 * Reads the latest outcome of each point from a progress folder, in order. It covers every run and every worker.
 *
 * @example
 * const failed = readProgress("progress").filter(({ status }) => status === "failed");
 */
export function readProgress(folder: string | URL): Outcome[] {
  return new Records(folder).outcomes();
}
