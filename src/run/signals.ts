import { messageOf } from "../issues/config-error.js";

const EXIT_CODES: Readonly<Record<string, number>> = { SIGINT: 130, SIGTERM: 143 };

export interface Listener {
  readonly exits: boolean;
  stop(): Promise<void>;
  reload(): void;
}

/** The apps of this process that take signals. It ends only once they have all stopped. */
const listeners: Set<Listener> = new Set();
let isStopping: boolean = false;

/** Ends the process, once what it has printed is out. */
export function exitWith(code: number, errors: readonly unknown[] = []): Promise<never> {
  const text = errors.map((error) => `${messageOf(error)}\n`).join("");
  return new Promise(() => process.stderr.write(text, () => process.stdout.write("", () => process.exit(code))));
}

function onHangUp(): void {
  for (const listener of listeners) listener.reload();
}

function onStop(signal: string): void {
  if (isStopping) process.exit(EXIT_CODES[signal]);
  isStopping = true;
  const all = [...listeners];
  void Promise.allSettled(all.map((listener) => listener.stop())).then((results) => {
    isStopping = false;
    const errors = results.flatMap((result): unknown[] => (result.status === "rejected" ? [result.reason] : []));
    return all.some(({ exits }) => exits) && exitWith(errors.length === 0 ? 0 : 1, errors);
  });
}

/** Passes signals to an app until the result is called. */
export function listen(listener: Listener): () => void {
  const handle = (method: "on" | "off"): void => {
    for (const signal of Object.keys(EXIT_CODES)) process[method](signal, onStop);
    process[method]("SIGHUP", onHangUp);
  };
  if (listeners.size === 0) handle("on");
  listeners.add(listener);
  return () => {
    if (listeners.delete(listener) && listeners.size === 0) handle("off");
  };
}
