// Passes the process's signals to its apps, and ends the process once they have all stopped.
import { builtin } from "../builtins.js";
import { messageOf } from "../issues/config-error.js";
import { SignalRepeats } from "../signal-repeats.js";

/** A running app. */
export interface Listener {
  readonly signals: readonly string[];
  /** Whether the process ends when a signal has stopped it. */
  readonly exits: boolean;
  stop(): Promise<void>;
  reload(): void;
}

const listeners: Set<Listener> = new Set();
/** The signals that have our handler. */
const handled: Set<string> = new Set();
const repeats: SignalRepeats = new SignalRepeats();
/** The apps that a signal has told to stop, and that have not yet stopped. */
const stopping: Set<Listener> = new Set();
/** The standard streams that were a terminal when SIGHUP was first handled. */
let terminals: number[] = [];

/** Prints some errors, and ends the process once its output has been written. */
export function exitWith(code: number, errors: readonly unknown[] = []): Promise<never> {
  const text = errors.map((error) => `${messageOf(error)}\n`).join("");
  return new Promise(() => process.stderr.write(text, () => process.stdout.write("", () => process.exit(code))));
}

async function failuresOf(stops: readonly Promise<void>[]): Promise<unknown[]> {
  const results = await Promise.allSettled(stops);
  return results.flatMap((result): unknown[] => (result.status === "rejected" ? [result.reason] : []));
}

/** Stops the process's other apps, before it exits because one has failed. Resolves to their failures. */
export function stopOthers(failed: Listener): Promise<unknown[]> {
  return failuresOf([...listeners].filter((listener) => listener !== failed).map((other) => other.stop()));
}

/**
 * Whether SIGHUP came because the terminal was closed. Under `nohup`, no standard stream is a terminal to begin with.
 */
function hasLostTerminal(): boolean {
  return process.platform === "win32" || terminals.some((descriptor) => !builtin("tty").isatty(descriptor));
}

function ignore(): void {}

function onSignal(signal: NodeJS.Signals): void {
  const takers = [...listeners].filter(({ signals }) => signals.includes(signal));
  if (signal === "SIGHUP") {
    if (!hasLostTerminal()) return takers.forEach((taker) => taker.reload());
    // Writing to the lost terminal fails, and a log line from a closer must not crash the process.
    for (const stream of [process.stdout, process.stderr]) stream.off("error", ignore).on("error", ignore);
  } else if (!repeats.isRepeat && takers.some((taker) => stopping.has(taker))) {
    process.exit(128 + builtin("os").constants.signals[signal]);
  }
  const fresh = takers.filter((taker) => !stopping.has(taker));
  if (fresh.length === 0) return;
  repeats.note(updateHandlers);
  for (const taker of fresh) stopping.add(taker);
  void failuresOf(fresh.map((taker) => taker.stop())).then((errors) => {
    for (const taker of fresh) stopping.delete(taker);
    return fresh.some(({ exits }) => exits) && exitWith(errors.length === 0 ? 0 : 1, errors);
  });
}

function updateHandlers(): void {
  const wanted = new Set([...listeners].flatMap(({ signals }) => signals));
  for (const signal of wanted) {
    if (handled.has(signal)) continue;
    if (signal === "SIGHUP") terminals = [0, 1, 2].filter((descriptor) => builtin("tty").isatty(descriptor));
    handled.add(signal);
    process.on(signal as NodeJS.Signals, onSignal);
  }
  // An app can stop before the repeat of its signal arrives, which would kill the process if it had no handler then.
  if (repeats.isRepeat) return;
  for (const signal of handled) {
    if (!wanted.has(signal) && handled.delete(signal)) process.off(signal as NodeJS.Signals, onSignal);
  }
}

/** Passes signals to an app until the result is called. */
export function listen(listener: Listener): () => void {
  listeners.add(listener);
  updateHandlers();
  return () => {
    listeners.delete(listener);
    updateHandlers();
  };
}
