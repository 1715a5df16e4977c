import { Injector } from "config-injector";
import { Greeter } from "./greeter.js";

const injector = new Injector({}, { strict: true }).loadFile(new URL("config.json", import.meta.url));
injector["greeter"].instantiate(Greeter).greet();
