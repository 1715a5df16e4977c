import { Greeter } from "./greeter.js";

export default { greeter: Greeter };
