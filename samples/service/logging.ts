import { type Builder, config, given, literal, ref } from "config-injector";
import type { FastifyRequest } from "fastify";
import { type Logger, pino } from "pino";

const level = literal("debug", "info", "warn", "error", "silent").default("info");

// pino's own writer is asynchronous, and would put its lines out of order with those of console.log.
export const logger: Builder<Logger> = ref(
  "logger",
  config({ level }, { name: "pino" })((options): Logger => pino({ ...options, base: null }, process.stdout)),
);

export const request: Builder<FastifyRequest> = given();

/** One for each request, since it takes a `given` value. */
export const log: Builder<Logger> = ref(
  "log",
  config(
    { logger, request },
    { name: "child" },
  )(({ logger, request }): Logger => logger.child({ request: request.id })),
);
