import { createHash, timingSafeEqual } from "node:crypto";
import { config, int, literal, secret, service, str } from "config-injector";
import Fastify, { type FastifyInstance } from "fastify";
import { type Logger, pino } from "pino";
import { Health, Notes, Statistics } from "./notes.js";

// pino's own writer is asynchronous, and would put its lines out of order with those of console.log.
const logger = config(
  { level: literal("debug", "info", "warn", "error", "silent").default("info") },
  { name: "logger" },
)(({ level }): Logger => pino({ level }, process.stdout));

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

const api = config(
  {
    token: secret.min(8).describe("What clients send as their bearer token."),
    logger,
    notes: Notes,
    health: Health,
    statistics: service(Statistics),
  },
  { name: "api" },
)(({ token, logger, notes, health, statistics }): FastifyInstance => {
  const fastify: FastifyInstance = Fastify({ loggerInstance: logger as FastifyInstance["log"] });
  const body = { type: "object", required: ["text"], properties: { text: { type: "string" } } };
  const params = { type: "object", properties: { id: { type: "integer", minimum: 1, maximum: 2 ** 31 - 1 } } };

  fastify.addHook("onRequest", async (request, reply): Promise<void> => {
    const allowed: boolean = timingSafeEqual(digest(request.headers.authorization ?? ""), digest(`Bearer ${token}`));
    if (!allowed && request.url !== "/health") await reply.code(401).send({ error: "a bearer token is required" });
  });
  fastify.get("/health", () => health.check());
  fastify.get("/statistics", () => statistics.read());
  fastify.post<{ Body: { text: string } }>("/notes", { schema: { body } }, async (request, reply) => {
    return reply.code(201).send(await notes.add(request.body.text));
  });
  fastify.get<{ Params: { id: number } }>("/notes/:id", { schema: { params } }, async (request, reply) => {
    return (await notes.find(request.params.id)) ?? reply.code(404).send({ error: "no such note" });
  });
  return fastify;
});

export interface App {
  address: string;
  api: FastifyInstance;
}

async function close({ api }: App): Promise<void> {
  await api.close();
  console.log("closed the server");
}

export const app = config(
  { host: str.default("127.0.0.1"), port: int.min(0).max(65535).describe("0 takes any free port."), api },
  { name: "app", dispose: close },
)(async ({ host, port, api }): Promise<App> => ({ address: await api.listen({ host, port }), api }));
