import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { prepare } from "../stack/stacks.js";
import { describeWithDocker, docker } from "../support/docker.js";

async function lasting(files) {
  const asked = (config) => ({ ...config, compose: { ...config.compose, asked: true } });
  const stack = await prepare("compose: compose.yaml", { files, change: asked });
  stack.plan.lifetime = "host";
  return stack;
}

describeWithDocker("a lasting Compose stack", () => {
  test("outlives its checkout, and restarts with the engine but for its one-shots", async () => {
    const stack = await lasting({
      "site/index.html": "the page",
      "compose.yaml": `services:
  web: { image: busybox, command: httpd -f -h /site, ports: [80], volumes: [./site:/site] }
  seed: { image: busybox, command: "true" }`,
    });
    const { previewUrl } = await stack.start();
    const inspect = (service, format) => {
      const filters = [`label=wt-action.instance=${stack.instance}`, `label=wt-action.service=${service}`];
      return docker("inspect", "-f", format, docker("ps", "-aq", ...filters.flatMap((filter) => ["--filter", filter])));
    };
    expect(inspect("web", "{{.HostConfig.RestartPolicy.Name}}")).toBe("unless-stopped");
    expect(inspect("seed", "{{.HostConfig.RestartPolicy.Name}}")).toMatch(/^(no)?$/);
    expect(inspect("web", "{{range .Mounts}}{{.Type}}{{end}}")).toBe("volume");

    rmSync(stack.repo.root, { recursive: true });
    docker("restart", "-t", "0", inspect("web", "{{.Id}}"));
    await expect.poll(async () => await (await fetch(previewUrl)).text(), { timeout: 30_000 }).toBe("the page");
    await stack.remove();
    expect(stack.leftOnEngine()).toEqual([]);
  });

  test("is refused when it reaches outside, even though it was asked for", async () => {
    const stack = await lasting({ "compose.yaml": "services:\n  web:\n    image: busybox\n    uts: host\n" });
    expect((await stack.failure()).finding).toMatchObject({
      file: "compose.yaml",
      line: 4,
      message: expect.stringContaining("uses the host's name"),
    });
    expect(stack.leftOnEngine()).toEqual([]);
  });
});
