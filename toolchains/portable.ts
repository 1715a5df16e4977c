/**
 * Defines `exercise()`, which uses the core as it is used where there are no files, and gives `exercised`. It starts no
 * work at import, which a Worker forbids.
 */
export const portable = `
  import { config, duration, given, Injector, int, lifecycle, ref, scoped, secret, str } from "config-injector";

  async function exercise() {
    const log = [];
    const db = ref("db", config({ host: str, password: secret, life: lifecycle })(async ({ host, life }) => {
      life.onStart(() => log.push("start " + host));
      life.onClose(() => log.push("close db"));
    }));
    const session = config({ db, user: given() })(({ user }) => ({ user, [Symbol.dispose]: () => log.push("close " + user) }));
    const api = config({ wait: duration, sessions: scoped(session) })((args) => args);
    const data = { db: { host: "\${HOST}", password: "\${vault:db}" }, api: { wait: "1s" } };
    const resolvers = { vault: async () => "hunter2-hunter2", broken: () => { throw new Error("no answer"); } };
    const injector = new Injector(data, { env: { HOST: "primary" }, resolvers }).fork({ api: { wait: "2s" } });

    const { wait, sessions } = await injector.at("api").instantiateAsync(api);
    await sessions.run({ user: "guest" }, ({ user }) => log.push(user + " waits " + wait));
    await injector.dispose({ timeout: "5s" });

    const leaky = config({ password: secret })(({ password }) => { throw new Error("refused " + password); });
    for (const [value, builder] of [["x", int], ["\${broken:x}", str], [{ password: "\${vault:db}" }, leaky]]) {
      await injector.fork({ value }).at("value").instantiateAsync(builder).catch(({ issues: [issue], message }) =>
        log.push(issue.code + " at " + issue.path + (message.includes("hunter2") ? ", unmasked" : "")));
    }
    return log;
  }`;

export const exercised = [
  "start primary",
  "guest waits 2000",
  "close guest",
  "close db",
  "invalid at value",
  "resolver at value",
  "factory-failed at value",
];
