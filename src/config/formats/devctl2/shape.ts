import * as z from "zod/mini";
import { laptopOnly, nonEmpty, portNumber, stringMap, strings } from "../translation/keys.js";

const word = z.nullish(z.string());

const range = z.object({ start: z.int().check(z.gte(1024), z.lte(65535)), count: z.int().check(z.gte(1)) });
const app = z.object({ envFile: z.nullish(nonEmpty), portVar: word, extraVars: z.nullish(stringMap), hostname: word });
const proxyRoute = z.object({
  path: nonEmpty,
  upstream: nonEmpty,
  pathRewrite: z.nullish(z.object({ find: z.string(), replace: z.string() })),
});

export const shape = z.object({
  projectName: z.nullish(nonEmpty),
  baseDomain: z.nullish(nonEmpty),
  databasePrefix: laptopOnly(z.string()),
  caddyApi: laptopOnly(z.string()),
  portRanges: z.nullish(z.record(z.string(), range)),
  apps: z.nullish(z.record(z.string(), app)),
  /** The first version's way to name each app's env file. */
  envFiles: z.nullish(stringMap),
  database: z.nullish(
    z.object({
      package: word,
      host: laptopOnly(nonEmpty),
      port: laptopOnly(portNumber),
      user: laptopOnly(nonEmpty),
      password: laptopOnly(z.string()),
      templateDb: laptopOnly(z.string()),
    }),
  ),
  features: z.nullish(
    z.object({ database: z.nullish(z.boolean()), queuePrefix: z.nullish(z.boolean()), caddy: laptopOnly(z.boolean()) }),
  ),
  proxyRoutes: z.nullish(z.array(proxyRoute)),
  hooks: z.nullish(z.object({ preSetup: z.nullish(strings), postSetup: z.nullish(strings) })),
  integrations: laptopOnly(z.unknown()),
});

export type Devctl2 = z.infer<typeof shape>;
export type AppEntry = z.infer<typeof app>;
