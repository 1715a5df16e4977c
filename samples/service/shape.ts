import { server } from "./server.js";

export default { app: server };
