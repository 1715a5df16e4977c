import { config, int, oneOf, str } from "config-injector";

type Voice = (text: string) => string;
const plain = config()((): Voice => (text) => text);
const loud = config({ marks: int })(({ marks }): Voice => {
  return (text) => text.toUpperCase() + "!".repeat(marks);
});

@config({ name: str, voice: oneOf({ plain, loud }) })
export class Greeter {
  constructor(readonly args: { name: string; voice: Voice }) {}
  greet(): void {
    console.log(this.args.voice(`Hello, ${this.args.name}`));
  }
}
