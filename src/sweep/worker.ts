import { builtin } from "../builtins.js";
import { codeOf } from "../issues/config-error.js";

const { readFileSync, readlinkSync } = builtin("fs");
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
