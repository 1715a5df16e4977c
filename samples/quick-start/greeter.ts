import { config, int, oneOf, str } from "config-injector";

const plain = config()(() => (text: string) => text);
const loud = config({ marks: int.default(1) })(({ marks }) => {
  return (text: string) => text.toUpperCase() + "!".repeat(marks);
});

@config({ name: str, voice: oneOf({ plain, loud }) })
export class Greeter {
  constructor(readonly args: { name: string; voice: (text: string) => string }) {}
  greet(): void {
    console.log(this.args.voice(`Hello, ${this.args.name}`));
  }
}
