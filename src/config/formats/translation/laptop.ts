import type { Command, StackConfig, Template } from "../../model.js";
import { commandsOf } from "../../walk.js";
import { mainCheckoutFor, scriptText } from "./main-checkout.js";
import type { Reading } from "./reading.js";
import { withCalledScripts } from "./scripts.js";

const NOTHING = "exit 0";

const WORKTRUNK = `[ "$1 $2" = "step tether" ] || exit 0
shift 2
while [ $# -gt 0 ]; do
  case "$1" in
    -C) cd "$2" || exit; shift 2 ;;
    --) shift; break ;;
    -*) shift ;;
    *) break ;;
  esac
done
exec "$@"`;

const MISE = `case "$1" in
  trust | install | i | activate | env) ;;
  exec | x) while [ "$1" != -- ]; do shift; done; shift; exec "$@" ;;
  *) echo "mise is not installed" >&2; exit 127 ;;
esac`;

const GIT_HOOK_MANAGER = `[ "$1" = install ]`;

const PHP_SITE_MANAGER = `case "$1" in php | composer) exec "$@" ;; esac`;

/** Programs that laptops have and runners lack. What they wrap is run, and the rest of their work is not needed. */
const STAND_INS = new Map([
  ["wt", WORKTRUNK],
  ["zsh", `exec bash "$@"`],
  ["direnv", `if [ "$1" = exec ]; then shift 2; exec "$@"; fi`],
  ["mise", MISE],
  ["lefthook", GIT_HOOK_MANAGER],
  ["pre-commit", GIT_HOOK_MANAGER],
  ["herd", PHP_SITE_MANAGER],
  ["valet", PHP_SITE_MANAGER],
  ...["open", "code", "cursor", "zed", "osascript", "pbcopy"].map((name) => [name, NOTHING] as const),
]);

const SHELL_PROFILE = /(?<=^|[\s;&|(])(?:source|\.) +"?(?:~|\$HOME)\/\.(?:zshrc|zprofile|bashrc|bash_profile)\b"?/g;
const BSD_IN_PLACE = /\bsed((?: +-[a-zA-Z]+)*?) +-i +(?:''|"")(?= )/g;

/** Supplies what a tool's scripts take for granted on a laptop. */
export async function inPlaceOfLaptop(config: StackConfig, { project, cursor }: Reading): Promise<StackConfig> {
  const commands = commandsOf(config);
  if (commands.length === 0) return config;

  const scripts = await withCalledScripts(project, commands.map(({ run }) => scriptText(run)).join("\n"));
  const called = (name: string) => new RegExp(`(^|[\\s;&|("'])${name}(\\s|$)`).test(scripts);
  const { mainCheckout, envFiles } = await mainCheckoutFor(config, scripts, project, cursor.at);
  const adapt = (command: Command): Command => ({ ...command, run: portable(command.run) });
  const { provision, setup, ready, teardown } = config.hooks;
  return {
    ...config,
    mainCheckout,
    envFiles,
    standIns: new Map([...STAND_INS].filter(([name]) => called(name))),
    // Compose would name its project after the folder, which every PR's checkout shares.
    env: new Map([["COMPOSE_PROJECT_NAME", [{ kind: "stack" }]], ...config.env]),
    services: config.services.map((service) => ({ ...service, run: service.run && adapt(service.run) })),
    hooks: {
      provision: provision.map(adapt),
      setup: setup.map(adapt),
      ready: ready.map(adapt),
      teardown: teardown.map(adapt),
    },
  };
}

function portable(run: Template): Template {
  return run.map((part) => {
    if (typeof part !== "string") return part;
    const withoutProfile = part.replace(SHELL_PROFILE, "true");
    return process.platform === "darwin" ? withoutProfile : withoutProfile.replace(BSD_IN_PLACE, "sed$1 -i");
  });
}
