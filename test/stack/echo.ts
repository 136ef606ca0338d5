import { request } from "node:http";

/** Answers with what it was asked. After an upgrade it says the same, and then repeats what it is sent. */
export const ECHO = `
  const { NAME, SELF, PORT, BIND } = process.env;
  const seen = ({ url, headers }, body) => JSON.stringify({ name: NAME, self: SELF, pid: process.pid, url, headers, body });
  require("node:http")
    .createServer(async (request, response) => {
      response.setHeader("Set-Cookie", ["a=1", "b=2"]);
      response.end(seen(request, Buffer.concat(await request.toArray()).toString()));
    })
    .on("upgrade", (request, socket) => {
      socket.write("HTTP/1.1 101 Switching Protocols\\r\\nConnection: Upgrade\\r\\nUpgrade: websocket\\r\\n");
      socket.write("Seen: " + seen(request) + "\\r\\n\\r\\n");
      socket.on("error", () => {}).pipe(socket);
    })
    .listen(PORT, BIND);
`;

export const ROUTED = `
      services:
        web:
          run: node echo.cjs
          env: { NAME: web, SELF: "{{services.web.url}}" }
          routes:
            /api: api
            /api/v2/*: { service: api, rewrite: / }
            /old: { service: api, rewrite: /new }
        api: { run: node echo.cjs, env: { NAME: api } }
`;

/** Sends the path as it is written, which `fetch` does not. */
export function ask(origin, path, headers = {}) {
  return new Promise((resolve, reject) => {
    request(origin, { path, headers, agent: false })
      .on("error", reject)
      .on("response", async (response) => {
        const text = Buffer.concat(await response.toArray()).toString();
        const { statusCode: status } = response;
        resolve({ status, challenge: response.headers["www-authenticate"], ...(status === 200 && JSON.parse(text)) });
      })
      .on("upgrade", (response, socket) => {
        socket.once("data", (echo) => {
          socket.destroy();
          resolve({ status: 101, echo: echo.toString(), ...JSON.parse(response.headers.seen) });
        });
        socket.write("ping");
      })
      .end();
  });
}

export const UPGRADE = { connection: "Upgrade", upgrade: "websocket" };
