import { createServer } from "node:http";
import pg from "pg";
import { page } from "./page.js";

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
const verbose = (process.env.LOG_LEVEL ?? "info") !== "info";

createServer(async (request, response) => {
  if (verbose) console.log(request.method, request.url);
  try {
    const body = request.url === "/healthz" ? "ok" : await page(pool);
    response.writeHead(200, { "content-type": "text/plain; charset=utf-8" }).end(body);
  } catch (error) {
    console.error(error);
    response.writeHead(500).end();
  }
}).listen(process.env.PORT ?? 3000, "127.0.0.1");
