import { expect } from "chai";
import { node, project, root } from "../support.js";

describe("the type App", () => {
  it("is met by a fake with four members, while the result of run has the rest too", () => {
    const cwd = project({
      "main.mts": `import { Injector } from "config-injector";
        import { type App, run } from "config-injector/run";
        const real = await run(new Injector(), {});
        export const fake: App<number> = { current: 1, reload: real.reload, stop: real.stop, stopped: real.stopped };
        export const state: string = real.status().state;`,
    });
    const options = "--strict --noEmit --skipLibCheck --target es2022 --module nodenext main.mts".split(" ");
    const { status, stdout } = node([`${root}/node_modules/typescript/bin/tsc`, ...options], { cwd });

    expect([status, stdout]).to.deep.equal([0, ""]);
  });
});
