import { paramsShape } from "config-injector/params";
import "./model.js";

export default paramsShape();
