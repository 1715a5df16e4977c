// What the measures of request scopes share: the classes of one request, and the loop that serves many.
import { strictEqual } from "node:assert";
import { median } from "./measure.js";

const REQUESTS = 20_000;
let closed = 0;

/** Each contender gets classes of its own, since they are marked in different ways. */
export function classes() {
  class Pool {}
  class Transaction {
    static inject = ["pool", "request"];
    constructor(pool, request) {
      this.pool = pool;
      this.request = request;
    }
    dispose() {
      closed++;
    }
  }
  class Repository {
    static inject = ["transaction"];
    constructor(transaction) {
      this.transaction = transaction;
    }
  }
  class Handler {
    static inject = ["repository", "transaction"];
    constructor(repository, transaction) {
      this.repository = repository;
      this.transaction = transaction;
    }
  }
  return { Pool, Transaction, Repository, Handler };
}

export const dispose = (transaction) => transaction.dispose();

/** Nanoseconds for one request. Each must close its transaction. */
export async function timeOf(serve, count) {
  const [before, start] = [closed, performance.now()];
  for (let n = 0; n < count; n++) await serve({ n });
  const time = performance.now() - start;
  strictEqual(closed - before, count);
  return (time * 1e6) / count;
}

/** The median time of each server, by its name. They take turns, after three rounds to warm up. */
export async function timesOf(servers) {
  const samples = servers.map(() => []);
  for (let round = -3; round < 15; round++) {
    for (const [at, { serve }] of servers.entries()) {
      const time = await timeOf(serve, REQUESTS);
      if (round >= 0) samples[at].push(time);
    }
  }
  return Object.fromEntries(servers.map(({ name }, at) => [name, median(samples[at])]));
}
