import ncc from "@vercel/ncc";
import { writeFileSync } from "node:fs";
import { join } from "node:path";

const SHEBANG = "#!/usr/bin/env node\n";

/** These three share one bundle, so that testcontainers is committed once. */
const DOORS = { main: "action/main.js", post: "action/post.js", cli: "cli/wt-action/index.js" };

/** Bundles tsc's output, since ncc cannot transpile NodeNext modules itself. Gives each file of dist/ with its content. */
export async function compile(root) {
  const build = join(root, ".build/src");
  const doors = Object.entries(DOORS);
  const shared = join(build, "doors.js");
  writeFileSync(shared, doors.map(([name, path]) => `export const ${name} = () => import("./${path}");\n`).join(""));

  return [
    ...(await bundle(join(build, "cli/envctl/index.js"), "dist/envctl", SHEBANG)),
    ...(await bundle(shared, "dist/wt-action", "")),
    ...doors.map(([name]) => [
      `dist/wt-action/${name}.js`,
      `${name === "cli" ? SHEBANG : ""}import { ${name} } from "./index.js";\nawait ${name}();\n`,
    ]),
  ];
}

async function bundle(entry, folder, header) {
  const { code, assets } = await ncc(entry, {
    cache: false,
    quiet: true,
    minify: true,
    // ssh2 works without its native parts, which would make the bundle differ between machines.
    externals: ["cpu-features", "./crypto/build/Release/sshcrypto.node"],
  });
  const chunks = Object.entries(assets).filter(([name]) => !name.endsWith(".exe"));
  return [
    [`${folder}/index.js`, header + code],
    ...chunks.map(([name, { source }]) => [
      `${folder}/${name}`,
      name.endsWith(".js") ? withDirname(String(source)) : source,
    ]),
  ];
}

/** ssh2 reads __dirname, which ES modules lack. */
function withDirname(code) {
  return code.includes("__dirname") ? `const __dirname = import.meta.dirname;\n${code}` : code;
}
