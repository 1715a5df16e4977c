import { createHash, timingSafeEqual } from "node:crypto";
import { config, type Infer, int, object, scoped, secret, service, str } from "config-injector";
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from "fastify";
import { History, Notes, Statistics } from "./notes.js";
import { transaction } from "./transaction.js";

/** What each request gets. All of it can change while the server goes on listening. */
const api = object({
  token: secret.min(8).describe("What clients send as their bearer token."),
  transaction,
  notes: Notes,
  history: History,
  statistics: service(Statistics),
});

export interface Server {
  fastify: FastifyInstance;
  host: string;
  port: number;
}

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

async function listen({ fastify, host, port }: Server): Promise<void> {
  console.log(`listening on ${await fastify.listen({ host, port })}`);
}

/** It waits for the requests in flight, which can still use the store. */
async function close({ fastify }: Server): Promise<void> {
  await fastify.close();
  console.log("closed the server");
}

export const server = config(
  { host: str.default("127.0.0.1"), port: int.min(0).max(65535).describe("0 takes any free port."), api: scoped(api) },
  { name: "server", start: listen, dispose: close, exclusive: true },
)(({ host, port, api: requests }): Server => {
  const fastify = Fastify({ return503OnClosing: false });
  const body = { type: "object", required: ["text"], properties: { text: { type: "string" } } };
  const params = { type: "object", properties: { id: { type: "integer", minimum: 1, maximum: 2 ** 31 - 1 } } };

  function inScope(
    request: FastifyRequest,
    reply: FastifyReply,
    answer: (each: Infer<typeof api>) => unknown,
  ): Promise<unknown> {
    return requests.run({ request }, async (each) => {
      const allowed = timingSafeEqual(digest(request.headers.authorization ?? ""), digest(`Bearer ${each.token}`));
      if (!allowed) return reply.code(401).send({ error: "a bearer token is required" });
      const result = await answer(each);
      await each.transaction.end("COMMIT");
      return result ?? reply.code(404).send({ error: "no such note" });
    });
  }

  // A connection that stayed open after its last answer would hold the shutdown up.
  fastify.addHook("onSend", async (_, reply) => void (fastify.server.listening || reply.header("connection", "close")));
  fastify.get("/health", (request) =>
    requests.run({ request }, ({ transaction }) => transaction.query("SELECT 1").then(() => ({ ok: true }))),
  );
  fastify.get("/statistics", (request, reply) => inScope(request, reply, ({ statistics }) => statistics.read()));
  fastify.get<{ Params: { id: number } }>("/notes/:id", { schema: { params } }, (request, reply) =>
    inScope(request, reply, ({ notes }) => notes.find(request.params.id)),
  );
  fastify.post<{ Body: { text: string } }>("/notes", { schema: { body } }, (request, reply) =>
    inScope(request, reply, async ({ notes, history }) => {
      const note = await notes.add(request.body.text);
      await history.record(note, "added");
      reply.code(201);
      return note;
    }),
  );
  return { fastify, host, port };
});
