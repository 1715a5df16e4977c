import { builtin } from "../builtins.js";
import { codeOf } from "../issues/config-error.js";

const { readdirSync, readFileSync, readlinkSync } = builtin("fs");
const { hostname } = builtin("os");

/** A process, told apart from any other that has had its number. The fields after `pid` are known on Linux only. */
export interface Worker {
  readonly host: string;
  readonly pid: number;
  readonly boot?: string | undefined;
  /** Containers can share a host name and still not see each other's processes. */
  readonly namespace?: string | undefined;
  readonly start?: string | undefined;
}

function attempt(read: () => string): string | undefined {
  try {
    return read().trim();
  } catch {
    return undefined;
  }
}

/** The fields of /proc/PID/stat after the command's name, which may itself hold spaces and brackets. */
function statusOf(pid: number): string[] | undefined {
  const text = attempt(() => readFileSync(`/proc/${pid}/stat`, "utf8"));
  return text?.slice(text.lastIndexOf(")") + 2).split(" ");
}

const STATE_FIELD: number = 0;
const START_FIELD: number = 19;

let machine: Omit<Worker, "pid"> | undefined;

export function workerFor(pid: number): Worker {
  machine ??= {
    host: hostname(),
    boot: attempt(() => readFileSync("/proc/sys/kernel/random/boot_id", "utf8")),
    namespace: attempt(() => readlinkSync("/proc/self/ns/pid")),
  };
  return { ...machine, pid, start: statusOf(pid)?.[START_FIELD] };
}

/** `"elsewhere"` is a process that this one cannot see, and so cannot pronounce dead. */
export function livenessOf(worker: Worker): "alive" | "dead" | "elsewhere" {
  const here = workerFor(worker.pid);
  if (worker.host !== here.host) return "elsewhere";
  if (worker.boot !== here.boot) return "dead";
  if (worker.namespace !== here.namespace) return "elsewhere";
  try {
    process.kill(worker.pid, 0);
  } catch (error) {
    if (codeOf(error) === "ESRCH") return "dead";
  }
  const isAnother = here.start !== undefined && worker.start !== undefined && here.start !== worker.start;
  return isAnother || statusOf(worker.pid)?.[STATE_FIELD] === "Z" ? "dead" : "alive";
}

/**
 * Signals a command and all that it started, and tells whether any of them is there. Signal 0 only asks.
 * The command must have been started as the leader of a process group.
 */
export function signalGroup(pid: number, signal: string | 0): boolean {
  try {
    return process.kill(process.platform === "win32" ? pid : -pid, signal);
  } catch (error) {
    if (codeOf(error) !== "ESRCH" && codeOf(error) !== "EPERM") throw error;
    return false;
  }
}

/** The values on one line of /proc/PID/status. */
function valuesIn(status: string | undefined, name: string): string[] {
  return new RegExp(`^${name}:\\s+(.*)`, "m").exec(status ?? "")?.[1]!.split(/\s+/) ?? [];
}

/** Whether /proc shows members of the process group, and all of them have ended. */
function hasOnlyZombies(group: number): boolean {
  const read = (name: string): string | undefined => attempt(() => readFileSync(`/proc/${name}/status`, "utf8"));
  // A group has a number in each PID namespace, from that of /proc inwards.
  const depth = valuesIn(read("self"), "NSpgid").length - 1;
  if (depth < 0) return false;
  const members = readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .map(read)
    .filter((status) => valuesIn(status, "NSpgid")[depth] === String(group));
  // A process whose main thread has ended shows as a zombie, though its other threads still run.
  const hasEnded = (status: string | undefined): boolean =>
    valuesIn(status, "State")[0] === "Z" && Number(valuesIn(status, "Threads")[0]) <= 1;
  return members.length > 0 && members.every(hasEnded);
}

/**
 * Whether a command, or anything that it started, is still running. An orphan that has ended stays in its group as a
 * zombie until PID 1 collects it, which Node as a container's PID 1 never does.
 */
export function isGroupRunning(pid: number): boolean {
  // The second look finds a process that a member started, just before it ended, during the first.
  return signalGroup(pid, 0) && !(hasOnlyZombies(pid) && hasOnlyZombies(pid));
}
