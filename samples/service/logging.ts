import { type Builder, config, given, type InjectorEvent, literal, ref } from "config-injector";
import type { FastifyRequest } from "fastify";
import { type Logger, pino } from "pino";

// pino's own writer is asynchronous, and would put its lines out of order with those of console.log.
export const logger: Logger = pino({ base: null }, process.stdout);

/** Logs each step of the start, of a reload and of the shutdown, with its duration. A request's steps are left out. */
export function logEvent({ type, path, trigger, scoped, ms, error }: InjectorEvent): void {
  if (scoped) return;
  logger[error === undefined ? "info" : "error"]({ ms: Math.round(ms), error }, `${type} ${path ?? `by ${trigger}`}`);
}

const level = literal("debug", "info", "warn", "error", "silent").default("info");
const request: Builder<FastifyRequest> = given();

/** Each request has its own child of the logger. The level is the child's, so a new level rebuilds nothing. */
export const log: Builder<Logger> = ref(
  "log",
  config(
    { level: level.describe("The least severe level that a request logs."), request },
    { name: "child" },
  )(({ level, request }): Logger => logger.child({ request: request.id }, { level })),
);
