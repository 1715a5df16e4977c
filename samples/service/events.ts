import { EventEmitter } from "node:events";
import type { ServerResponse } from "node:http";
import { finished } from "node:stream/promises";
import { type Builder, config, given, lifecycle, ref } from "config-injector";
import type { Note } from "./notes.js";

type Feed = EventEmitter<{ note: [Note] }>;

/** A singleton that announces each note once it is committed. */
export const feed: Builder<Feed> = ref(
  "feed",
  config({}, { name: "emitter" })((): Feed => new EventEmitter<{ note: [Note] }>().setMaxListeners(0)),
);

/** One client's stream of server-sent events. Its scope stays open until `ended` resolves. */
export const eventStream = config(
  { feed, response: given<ServerResponse>(), life: lifecycle },
  { name: "eventStream" },
)(({ feed, response, life }) => {
  function send(note: Note): void {
    if (!response.writableEnded) response.write(`data: ${JSON.stringify(note)}\n\n`);
  }

  response.writeHead(200, { "content-type": "text/event-stream", connection: "close" }).flushHeaders();
  feed.on("note", send);
  life.onClose(() => feed.off("note", send));
  // A client never leaves by itself, and would hold a shutdown up. An EventSource reconnects when its stream ends.
  life.onDrain(() => response.end());
  // A client that hangs up is no failure.
  return { ended: finished(response).catch(() => {}) };
});
