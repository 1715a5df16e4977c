import { app } from "./app.js";
import { store } from "./store.js";

export default { app, store };
