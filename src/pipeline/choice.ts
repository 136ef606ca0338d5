import type { LoadedConfig } from "../config/load.js";
import type { StackConfig } from "../config/model.js";
import { type Finding, finding } from "../report/finding.js";

/** The `stack` input, or `found`, for a shell: start whichever config is found, but nothing that escapes unasked. */
export type StackMode = "auto" | "true" | "false" | "found";

export interface Choice {
  /** The config that the run's stack comes from. */
  config?: StackConfig;
  /** Why it is not started. */
  reason?: string;
  /** Nobody asked for this stack, so its failure is a warning. */
  unasked: boolean;
  /** That it is not started is no news. */
  quiet?: true;
  findings: Finding[];
}

/** Decides which config is started, if any. */
export async function chooseStack(loaded: LoadedConfig, mode: StackMode): Promise<Choice> {
  const { config, origin } = loaded;
  if (origin === undefined && (mode === "true" || mode === "found")) {
    const message = "A stack was asked for, but there is no stack config.";
    const fix = "Add a `wt.stack.yaml` or a Compose file, or name the config to use.";
    return { unasked: false, findings: [finding("config-error", { message, fix })] };
  }
  if (!config) return { unasked: false, findings: [] };
  if (mode === "false") return { config, reason: "this run starts no stack", unasked: false, findings: [] };
  if (origin !== "detected" || mode === "true") {
    return {
      config: { ...config, compose: config.compose && { ...config.compose, asked: true } },
      unasked: false,
      findings: [],
    };
  }
  if (mode === "found" || config.format === "compose") return unlessItEscapes(config, mode);

  const compose = await loaded.compose?.();
  const isUsable = compose?.findings.every(({ severity }) => severity !== "error");
  if (compose?.config && isUsable) return unlessItEscapes(compose.config, mode);
  const reason = `the scripts in \`${config.file}\` run only once \`stack: true\`, \`config\` or \`extends\` asks for them`;
  return { config, reason, unasked: true, quiet: true, findings: [] };
}

function unlessItEscapes(config: StackConfig, mode: StackMode): Choice {
  const unasked = mode === "auto";
  const [escape, ...more] = config.compose?.escapes ?? [];
  if (!escape) return { config, unasked, findings: [] };
  const { what, ...at } = escape;
  const message = `The stack is not started, because it reaches outside itself: ${what}${more.length > 0 ? `, and ${more.length} more` : ""}.`;
  const fix = unasked
    ? "To start it all the same, set `stack: true`."
    : "To start it all the same, name its file with `--config`.";
  const notice = finding("config-warning", { ...at, severity: "notice", scope: "escapes", message, fix });
  return { config, reason: "it reaches outside itself", unasked, findings: [notice] };
}
