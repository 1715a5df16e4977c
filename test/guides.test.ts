// Puts the guides' own code through what their console examples cannot show. docs.test.ts runs those examples.
import { once } from "node:events";
import { Agent, get } from "node:http";
import { createConnection } from "node:net";
import { text } from "node:stream/consumers";
import { expect } from "chai";
import { load } from "js-yaml";
import { WebSocket } from "ws";
import { answers, freePort, mountSecret, takePort } from "./deployment.js";
import { exampleProject, filesOf } from "./examples.js";
import { Postgres } from "./postgres.js";
import { folder, node, output, pause, start, tsx, until, write } from "./support.js";

const guide = (name: string) => filesOf(`docs/guides/${name}.md`);
const origin = (port: number) => `http://127.0.0.1:${port}`;

/** A guide's files, with one piece of text in one of them replaced. */
function edited(files: Record<string, string>, name: string, before: string, after: string) {
  expect(files[name]).to.include(before);
  return { ...files, [name]: files[name]!.replace(before, after) };
}

const exclusive = (files: Record<string, string>) =>
  edited(files, "main.ts", "life: lifecycle })(", "life: lifecycle }, { exclusive: true })(");

describe("the guides", () => {
  const launched: ReturnType<typeof start>[] = [];
  afterEach(() => launched.splice(0).forEach(({ child }) => child.kill("SIGKILL")));

  /** Starts a guide's main.ts, and waits until it listens. */
  async function serving(files: Record<string, string>, env: Record<string, string> = {}) {
    const [cwd, port] = [exampleProject(files), await freePort()];
    const running = start([...tsx, "main.ts"], { cwd, env: { ...env, PORT: `${port}`, ADMIN_PORT: `${port}` } });
    launched.push(running);
    const listensOn = async (each: number) => {
      while ((await answers(origin(each))) === 0) {
        expect(running.child.exitCode, running.seen.stderr).to.equal(null);
        await pause(20);
      }
    };
    await listensOn(port);
    return { ...running, port, listensOn, edit: (local: object) => write(cwd, { "config/local.json": local }) };
  }

  describe("the HTTP server", () => {
    /** Sends one request after another on a keep-alive connection, until one fails. */
    function busyClient(port: number) {
      const agent = new Agent({ keepAlive: true, maxSockets: 1 });
      const pages: string[] = [];
      const send = async () => {
        for (;;) pages.push(await text((await once(get(origin(port), { agent }), "response"))[0]));
      };
      return { pages, failure: send().catch((error) => error.code) };
    }

    // A request that is on its way as the port closes is reset. Any later one is refused.
    const portClosed = ["ECONNREFUSED", "ECONNRESET"];
    const files = guide("http-server");
    for (const [kind, variant] of Object.entries({ "as it is": files, "when exclusive": exclusive(files) })) {
      it(`lets a busy keep-alive client go at a port change and at SIGTERM, ${kind}`, async () => {
        const { child, seen, ended, port, listensOn, edit } = await serving(variant);
        const [first, next] = [busyClient(port), await freePort()];
        await until(() => first.pages.length > 0);

        edit({ server: { port: next } });
        expect(await first.failure).to.be.oneOf(portClosed);
        await listensOn(next);
        const second = busyClient(next);
        await until(() => second.pages.length > 0);
        await pause(30);
        child.kill("SIGTERM");

        // A drain that ran out of time would be reported, and the exit code would be 1.
        expect([await ended, seen.stderr]).to.deep.equal([0, ""]);
        expect(await second.failure).to.be.oneOf(portClosed);
        expect(new Set([...first.pages, ...second.pages])).to.deep.equal(new Set(["Hello"]));
      });
    }

    it("keeps its client through a port that is taken, and through a new text", async () => {
      const { seen, port, edit } = await serving(files);
      const [client, taken] = [busyClient(port), await takePort()];

      edit({ server: { port: taken.port } });
      await until(() => seen.stderr.includes("EADDRINUSE"));
      edit({ server: { page: { text: "Goodbye" } } });
      await until(() => client.pages.includes("Goodbye"));

      expect(new Set(client.pages)).to.deep.equal(new Set(["Hello", "Goodbye"]));
      taken.release();
    });
  });

  describe("the admin route", () => {
    const files = edited(exclusive(guide("admin-route")), "main.ts", "greeting });", 'greeting }, { timeout: "2s" });');

    async function moveAndStop(variant: Record<string, string>) {
      const { seen, ended, port, listensOn, edit } = await serving(variant);
      const next = await freePort();
      edit({ admin: { port: next } });
      const answer = await fetch(`${origin(port)}/reload`, { method: "POST" }).catch(() => undefined);
      await listensOn(next);
      await fetch(`${origin(next)}/stop`, { method: "POST" });
      return { status: answer?.status, code: await ended, stderr: seen.stderr };
    }

    it("replaces and stops its own server, and waits for neither", async () => {
      expect(await moveAndStop(files)).to.deep.equal({ status: 202, code: 0, stderr: "" });
    });

    it("hangs until the timeout if it awaits the reload, as the guide warns", async () => {
      const awaiting = edited(files, "main.ts", "app.reload()", "await app.reload()");
      const { status, stderr } = await moveAndStop(edited(awaiting, "main.ts", "({ method", "async ({ method"));

      expect(status).to.equal(undefined);
      expect(stderr).to.include("admin").and.include("still draining");
    });
  });

  describe("the scope in middleware", () => {
    const files = guide("middleware-scope");
    const post = (port: number, item: string) => fetch(`${origin(port)}/orders/${item}`, { method: "POST" });
    const afterInsert = (code: string) => edited(files, "main.ts", "orders.add();", `orders.add(); ${code};`);
    const withExecute = (code: string) =>
      edited(files, "context.ts", "=> console.log(sql)", `=> { console.log(sql); ${code}; }`);
    const count = (log: string, statement: string) => log.split(statement).length - 1;

    /** Starts the server, and leaves out of its log the request that found it listening. */
    async function ready(variant: Record<string, string>) {
      const running = await serving(variant);
      await until(() => running.seen.stdout.includes("ROLLBACK"));
      running.seen.stdout = "";
      return running;
    }

    /** Sends requests on one connection, without waiting for an answer. */
    function pipeline(port: number, items: string[]) {
      const socket = createConnection(port, "127.0.0.1");
      socket.write(items.map((item) => `POST /orders/${item} HTTP/1.1\r\nHost: localhost\r\n\r\n`).join(""));
      return socket;
    }

    it("gives each of several concurrent requests its own scope", async () => {
      const waitForAll = "await new Promise((go) => waiting.push(go) === 3 && waiting.forEach((each) => each()))";
      const variant = afterInsert(`${waitForAll}; await current().orders.add()`);
      const { seen, port } = await ready(
        edited(variant, "main.ts", "const routes", "const waiting = [];\nconst routes"),
      );
      const items = ["tea", "cake", "milk"];

      const responses = await Promise.all(items.map((item) => post(port, item)));
      await until(() => seen.stdout.includes("ROLLBACK") && count(seen.stdout, "COMMIT") === 2);

      expect(responses.map(({ status }) => status)).to.deep.equal([201, 500, 201]);
      expect(items.map((item) => count(seen.stdout, `/orders/${item}`))).to.deep.equal([2, 2, 2]);
    });

    it("rolls back every request of a client that goes away, and refuses their later commits", async () => {
      const { child, seen, ended, port } = await ready(
        afterInsert('await new Promise((go) => process.once("SIGUSR2", go))'),
      );
      const client = pipeline(port, ["tea", "milk"]);
      await until(() => count(seen.stdout, "INSERT") === 2);

      client.destroy();
      await until(() => count(seen.stdout, "ROLLBACK") === 2);
      child.kill("SIGUSR2");
      await until(() => count(seen.stderr, "the transaction has ended") === 2);
      child.kill("SIGTERM");

      expect([await ended, count(seen.stdout, "COMMIT")]).to.deep.equal([0, 0]);
    });

    it("runs no handler for a client that goes away while its scope opens", async () => {
      const wait = 'await new Promise((go) => request.socket.once("close", go))';
      const taking = edited(
        files,
        "context.ts",
        "lifecycle }, { perScope: true })(async ({ life",
        "lifecycle, request })(async ({ request, life",
      );
      const { seen, port } = await ready(
        edited(taking, "context.ts", '"BEGIN");', `"BEGIN"); if (request.method === "POST") ${wait};`),
      );
      const client = pipeline(port, ["tea"]);
      await until(() => seen.stdout.includes("BEGIN"));

      client.destroy();
      await until(() => seen.stdout.includes("ROLLBACK"));

      expect(seen.stdout).to.equal("BEGIN\nROLLBACK\n");
    });

    for (const statement of ["BEGIN", "COMMIT"]) {
      it(`answers 500 when ${statement} fails`, async () => {
        const { port } = await serving(withExecute(`if (sql === "${statement}") throw new Error("no connection")`));

        expect((await post(port, "tea")).status).to.equal(500);
      });
    }

    it("builds a lazy handler in the current scope", async () => {
      const importing = edited(files, "context.ts", "lifecycle, object", "lazy, lifecycle, object");
      const listing = edited(importing, "context.ts", "transaction, orders }", "transaction, orders: lazy(orders) }");
      const { seen, port } = await ready(edited(listing, "main.ts", "orders.add()", "orders().add()"));

      expect((await post(port, "tea")).status, seen.stderr).to.equal(201);
      await until(() => seen.stdout.includes("COMMIT"));
      expect(seen.stdout).to.equal("BEGIN\nINSERT for /orders/tea\nCOMMIT\n");
    });
  });

  it("has an optional module that is left out unless its section is there", () => {
    const files = edited(
      guide("modules"),
      "router.ts",
      "{ accounts, billing }",
      "{ accounts, billing: billing.optional() }",
    );
    const main = `import { Injector } from "config-injector";
      import { router } from "./router.js";
      for (const billing of [undefined, { plan: { price: 1 } }]) {
        const injector = new Injector({ accounts: { directory: { domain: "example.com" } }, billing, router: {} });
        console.log(await injector.at("router").instantiate(router)("/billing/price", "alice"));
      }`;

    expect(output(node([...tsx, "main.ts"], { cwd: exampleProject({ ...files, "main.ts": main }) }))).to.equal(
      "not found\n1 EUR\n",
    );
  });

  describe("the WebSocket server", () => {
    async function connect(port: number) {
      const socket = new WebSocket(`ws://127.0.0.1:${port}`);
      await once(socket, "open");
      socket.send("reader");
      expect(String((await once(socket, "message"))[0])).to.equal("Hello, reader");
      return socket;
    }

    it("asks its clients to reconnect when the port changes, and at SIGTERM", async () => {
      const { child, seen, ended, port, edit } = await serving(guide("websocket"));
      const [first, next] = [await connect(port), await freePort()];

      edit({ server: { port: next } });
      expect((await once(first, "close"))[0]).to.equal(1012);
      const second = await connect(next);
      child.kill("SIGTERM");

      expect([(await once(second, "close"))[0], await ended, seen.stderr]).to.deep.equal([1012, 0, ""]);
    });

    it("outlives a client that sends a bad frame, and cuts off a client that never answers", async () => {
      const { child, seen, ended, port } = await serving(edited(guide("websocket"), "main.ts", '"25s"', '"1s"'));
      const broken = await connect(port);
      broken.send(Buffer.from([0xff]), { binary: false });
      await once(broken, "close");
      const silent = await connect(port);
      silent.pause();

      child.kill("SIGTERM");

      expect(await ended).to.equal(1);
      expect(seen.stderr).to.include("invalid UTF-8").and.include("server.session: ");
      silent.terminate();
    });
  });

  it("has a queue worker that exits with 1 when its queue breaks", () => {
    const files = edited(guide("queue-worker"), "queue.ts", "jobs.shift()", 'Promise.reject(new Error("no broker"))');
    const { status, stderr } = node([...tsx, "main.ts"], { cwd: exampleProject(files) });

    expect(status).to.equal(1);
    expect(stderr).to.include("the app has failed: no broker");
  });

  it("has spans that last as long as their steps, and carry their attributes", () => {
    const files = guide("opentelemetry");
    const print = `console.log(JSON.stringify(exporter.getFinishedSpans().map((span) =>
      [span.duration[0] * 1e3 + span.duration[1] / 1e6, span.status.code, span.attributes])));`;
    const cwd = exampleProject({ ...files, "main.ts": files["main.ts"] + print });
    const printed = output(node([...tsx, "main.ts"], { cwd }));
    const [build, , reload] = JSON.parse(printed.trim().split("\n").at(-1)!);

    expect(build[0]).to.be.within(190, 100_000);
    expect(build[2]).to.have.keys("config.factory");
    expect(reload.slice(1)).to.deep.equal([2, { "config.trigger": "call" }]);
  });

  describe("the Kubernetes Deployment", () => {
    const files = guide("kubernetes");
    const { selector, template } = (load(files["deployment.yaml"]!) as any).spec;
    const pod = template.spec;
    const [container] = pod.containers;
    const { startupProbe, livenessProbe, readinessProbe } = container;
    const env = Object.fromEntries(container.env.map(({ name, value }: any) => [name, value]));

    function seconds(option: string) {
      const [, count, unit] = new RegExp(`${option}: "(\\d+)([sm])"`).exec(files["main.ts"]!)!;
      return Number(count) * (unit === "m" ? 60 : 1);
    }

    it("allows the times that its program needs", () => {
      const [attempt, healthCheck] = [15, 5];

      expect(pod.terminationGracePeriodSeconds).to.be.above(seconds("stopTimeout"));
      expect(startupProbe.periodSeconds * startupProbe.failureThreshold).to.be.above(seconds("retry") + attempt);
      expect(readinessProbe.timeoutSeconds).to.be.above(healthCheck);
    });

    it("names the port and the folder that its program uses", () => {
      const [[port], [mount], [volume]] = [container.ports, container.volumeMounts, pod.volumes];

      expect(container.command).to.deep.equal(["node", "main.js"]);
      expect(selector.matchLabels).to.deep.equal(template.metadata.labels);
      expect([env["HOST"], env["PORT"]]).to.deep.equal(["0.0.0.0", String(port.containerPort)]);
      for (const probe of [startupProbe, livenessProbe, readinessProbe]) expect(probe.httpGet.port).to.equal(port.name);
      expect(mount).to.deep.equal({ name: volume.name, mountPath: env["DB_SECRET"], readOnly: true });
    });

    it("has probes that follow the database and SIGTERM, and a secret that rotates", async function () {
      const postgres = await Postgres.create(this);
      try {
        await postgres.query(`CREATE DATABASE ${env["DB_NAME"]}`);
        await postgres.query("CREATE USER blue PASSWORD 'first-one'; CREATE USER green PASSWORD 'second-one'");
        const DB_SECRET = folder();
        mountSecret(DB_SECRET, { username: "blue", password: "first-one" });
        // The manifest's addresses and folder are replaced with the test's own.
        const local = { HOST: "127.0.0.1", DB_HOST: "127.0.0.1", DB_PORT: String(postgres.port), DB_SECRET };
        const { child, ended, port } = await serving(files, { ...env, ...local });
        const probes = () =>
          Promise.all(
            [startupProbe, livenessProbe, readinessProbe].map(({ httpGet }) => answers(origin(port) + httpGet.path)),
          );
        const user = async () => ((await (await fetch(origin(port))).json()) as any)[0].current_user;

        expect([await probes(), await user()]).to.deep.equal([[200, 200, 200], "blue"]);
        mountSecret(DB_SECRET, { username: "green", password: "second-one" });
        while ((await user()) !== "green") await pause(20);
        await postgres.stop();
        expect(await probes()).to.deep.equal([200, 200, 503]);
        await postgres.start();
        expect(await probes()).to.deep.equal([200, 200, 200]);
        child.kill("SIGTERM");
        while ((await probes())[2] === 200) await pause(20);

        expect([await probes(), await user(), await ended]).to.deep.equal([[200, 200, 503], "green", 0]);
      } finally {
        await postgres.remove();
      }
    });
  });
});
