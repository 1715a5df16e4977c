import { appendFileSync } from "node:fs";
import { bool, config, Injector, oneOf, path, str } from "config-injector";

type Output = (line: string) => void;

const style = config({ shout: bool.default(false) })(({ shout }) => ({ shout }));
const toConsole = config({ style })(({ style }): Output => {
  return (line) => console.log(style.shout ? line.toUpperCase() : line);
});
const toFile = config({ file: path })(({ file }): Output => {
  return (line) => appendFileSync(file, `${line}\n`);
});

@config({ name: str, output: oneOf({ console: toConsole, file: toFile }) })
class Greeter {
  constructor(readonly args: { name: string; output: Output }) {}

  greet(): void {
    this.args.output(`Hello, ${this.args.name}!`);
  }
}

const injector = new Injector().loadFile(new URL("config.json", import.meta.url));
injector["greeter"].instantiate(Greeter).greet();
