import { createServer } from "node:http";
import { json } from "node:stream/consumers";

/** Just enough of GitHub's API, on loopback, to take the action's comment. */
export async function startGitHub() {
  const user = { login: "github-actions[bot]", type: "Bot" };
  const comments = [];
  const server = createServer(async (request, response) => {
    const answer = (status, body) =>
      response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
    if (request.url === "/graphql") return answer(200, { data: { viewer: user } });
    if (!/\/issues\/\d+\/comments/.test(request.url)) return answer(404, { message: "Not Found" });
    if (request.method === "GET") return answer(200, comments);
    const id = comments.length + 1;
    comments.push({
      id,
      user,
      html_url: `https://github.com/acme/shop/pull/42#issuecomment-${id}`,
      ...(await json(request)),
    });
    return answer(201, comments.at(-1));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return { url: `http://127.0.0.1:${server.address().port}`, comments, close: () => server.close() };
}
