import { expect, onTestFinished, test } from "vitest";
import { envctl, wtAction } from "../support/commands.js";
import { describeWithDocker } from "../support/docker.js";
import { repository, scratch } from "../support/repository.js";

const setup = (fields) => JSON.stringify({ urls: { local: "https://shop.test" }, ...fields }, null, 2);

async function plan(files) {
  return (await envctl(["plan", "--json"], { cwd: repository(files).root })).json().data;
}

test("setup.json becomes WordPress at its version, with MariaDB", async () => {
  const data = await plan({ "setup.json": setup({ core: "6.4.2" }), "wp-content/index.php": "" });
  expect(data.plan).toMatchObject({ format: "wt-link", preview: "wordpress" });
  expect(data.plan.services.map(({ name }) => name)).toEqual(["mariadb", "wordpress"]);
  expect(JSON.stringify(data.plan)).toContain("wordpress:6.4.2");
  expect(data.findings.filter(({ rule }) => rule.startsWith("config"))).toEqual([]);
});

test("another tool's setup.json is left alone", async () => {
  const data = await plan({ "setup.json": JSON.stringify({ urls: { production: "https://shop.example" } }) });
  expect(data.plan?.format).toBeUndefined();
});

test("a version that is none is an error on its line", async () => {
  const { findings } = await plan({ "setup.json": setup({ core: "6 --privileged" }) });
  expect(findings).toContainEqual(expect.objectContaining({ rule: "config-error", file: "setup.json", line: 5 }));
});

describeWithDocker("a wt-link site", () => {
  test("is installed, and shows the PR's theme at the stack's address", { timeout: 180_000 }, async () => {
    const { root } = repository({
      "setup.json": setup({ core: "6.1" }),
      "wp-content/themes/shop/style.css": "/* Theme Name: Shop */",
      "wp-content/themes/shop/index.php": "<?php echo 'Theme of ', get_bloginfo('name'), ' at ', home_url();",
    });
    const options = { cwd: root, env: { HOME: scratch() } };
    onTestFinished(() => wtAction(["down"], options));
    const up = await wtAction(["up", "--json", "--config", "setup.json"], options);
    expect(up.code, up.stdout + up.stderr).toBe(0);

    const { url } = up.json().data;
    expect(await (await fetch(url)).text()).toBe(`Theme of shop at ${url}`);
    expect(await (await fetch(`${url}/wp-admin/install.php`)).text()).toContain("Already Installed");
  });
});
