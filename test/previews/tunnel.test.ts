import { expect, test, vi } from "vitest";
import { page, PROCESS_STACK } from "../action/fixtures.js";
import { cloudflared } from "../support/cloudflared.js";
import { hosted } from "../support/runner.js";

async function begin(inputs) {
  const cloud = cloudflared();
  const { open, github } = await hosted(PROCESS_STACK);
  const job = open({ "a.txt": "" }).job({ env: { PATH: cloud.PATH } });
  const main = job.begin({ preview: "tunnel", ...inputs });
  return { cloud, main, github, comment: () => github.comments[0]?.body };
}

const isOpen = (main) => vi.waitFor(() => expect(main.output.stdout).toContain("The preview is open"), 100_000);

test("a tunnel's link is posted with its expiry, and taken down when the time is up", async () => {
  const { cloud, main, github, comment } = await begin({ ttl: "5s" });
  let posted;
  github.fault(/update-comment/, { before: () => (posted = comment()) });
  expect((await main.done).code).toBe(0);
  expect(posted).toMatch(new RegExp(`<${cloud.url}/> · ready in .* · expires`));
  expect(comment()).toContain("ended · it expired");
  expect(await page(cloud.run().edge)).toBe("no answer");
});

test.each([
  ["SIGINT", "its job was cancelled"],
  ["SIGKILL", "its job was stopped"],
])("a tunnel serves behind its password until %s ends the step, and then its link goes", async (signal, reason) => {
  const { cloud, main, comment } = await begin({ "preview-auth": "correct-horse" });
  await isOpen(main);
  const { edge } = cloud.run();
  const authorization = `Basic ${btoa("preview:correct-horse")}`;
  expect((await fetch(edge)).status).toBe(401);
  expect(await (await fetch(edge, { headers: { authorization } })).text()).toBe("pr 42");

  main.child.kill(signal);
  expect((await main.post()).code).toBe(0);
  expect(comment()).toContain(`ended · ${reason}`);
  expect(await page(edge)).toBe("no answer");
});

test("a stopped job leaves a later run's link alone", async () => {
  const { cloud, main, github, comment } = await begin({});
  await isOpen(main);
  github.comments[0].body = comment().replace(cloud.url, "https://later.trycloudflare.com");
  main.child.kill("SIGKILL");
  await main.post();
  expect(comment()).toContain("<https://later.trycloudflare.com/>");
});
