import { createHash, timingSafeEqual } from "node:crypto";
import { config, type Infer, int, lifecycle, object, scoped, secret, service, str } from "config-injector";
import { application } from "config-injector/run";
import Fastify, { type FastifyInstance, type FastifyRequest } from "fastify";
import { eventStream, feed } from "./events.js";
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
}

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

function refuse(statusCode: number, message: string): never {
  throw Object.assign(new Error(message), { statusCode });
}

/**
 * Only a new address rebuilds the server, so it need not be `exclusive`: the new server listens before the old one
 * closes, and a port that is taken interrupts nothing. A new host that overlaps the old one needs a new port too.
 */
export const server = config(
  {
    host: str.default("127.0.0.1"),
    port: int.min(0).max(65535).describe("0 takes any free port."),
    api: scoped(api),
    events: scoped(eventStream),
    feed,
    app: application,
    life: lifecycle,
  },
  { name: "server" },
)(({ host, port, api: requests, events, feed, app, life }): Server => {
  const fastify = Fastify({ return503OnClosing: false });
  const body = { type: "object", required: ["text"], properties: { text: { type: "string" } } };
  const params = { type: "object", properties: { id: { type: "integer", minimum: 1, maximum: 2 ** 31 - 1 } } };

  /** Resolves once the scope has closed, so no answer is sent before its transaction is committed. */
  function inScope<T>(request: FastifyRequest, answer: (each: Infer<typeof api>) => T): Promise<Awaited<T>> {
    return requests.run({ request }, (each) => {
      const allowed = timingSafeEqual(digest(request.headers.authorization ?? ""), digest(`Bearer ${each.token}`));
      return allowed ? answer(each) : refuse(401, "a bearer token is required");
    });
  }

  life.onStart(async () => console.log(`listening on ${await fastify.listen({ host, port })}`));
  // This waits for the requests in flight, which can still use the store.
  life.onDrain(() => fastify.close());
  life.onClose(() => fastify.server.closeAllConnections());
  // A connection that stayed open after its last answer would hold the shutdown up.
  fastify.addHook("onSend", async (_, reply) => void (fastify.server.listening || reply.header("connection", "close")));

  // Liveness does not ask the database, since restarting this process would not bring the database back.
  fastify.get("/live", () => ({ state: app.status().state }));
  fastify.get("/ready", async (_, reply) => {
    const health = await app.health();
    return reply.code(health.ok ? 200 : 503).send(health);
  });

  fastify.get("/statistics", (request) => inScope(request, ({ statistics }) => statistics.read()));
  fastify.get<{ Params: { id: number } }>("/notes/:id", { schema: { params } }, async (request) => {
    return (await inScope(request, ({ notes }) => notes.find(request.params.id))) ?? refuse(404, "no such note");
  });
  fastify.post<{ Body: { text: string } }>("/notes", { schema: { body } }, async (request, reply) => {
    const note = await inScope(request, async ({ notes, history }) => {
      const added = await notes.add(request.body.text);
      await history.record(added, "added");
      return added;
    });
    feed.emit("note", note);
    return reply.code(201).send(note);
  });
  // The stream has a scope of its own, which does not use the store and so outlasts a rotation of its password.
  fastify.get("/events", async (request, reply) => {
    await inScope(request, () => {}); // checks the token
    await events.run({ response: reply.hijack().raw }, ({ ended }) => ended);
  });
  return { fastify };
});
