import { Injector } from "config-injector";
import { loadArgs } from "config-injector/args";
import fizzBuzz from "./shape.js";

const injector = new Injector({}, { strict: true }).loadFile(new URL("default.yaml", import.meta.url));
loadArgs(injector, { shape: fizzBuzz, name: "fizz-buzz" });
console.log(injector.instantiate(fizzBuzz).join(" "));
