// The types of dependencies.cjs.
import type * as Ajv from "ajv";
import type * as Ajv2019 from "ajv/dist/2019.js";
import type * as Ajv2020 from "ajv/dist/2020.js";
import type * as Dotenv from "dotenv";
import type * as DotenvExpand from "dotenv-expand";
import type * as Inversify from "inversify" with { "resolution-mode": "import" };
import type * as JsYaml from "js-yaml" with { "resolution-mode": "import" };

export const dependencies: {
  readonly ajv: () => typeof Ajv;
  readonly ajv2019: () => typeof Ajv2019;
  readonly ajv2020: () => typeof Ajv2020;
  readonly dotenv: () => typeof Dotenv;
  readonly dotenvExpand: () => typeof DotenvExpand;
  readonly inversify: () => typeof Inversify;
  readonly jsYaml: () => typeof JsYaml;
};
