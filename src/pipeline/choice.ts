import type { Translation } from "../config/format.js";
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
  const compose = mode === "auto" && origin === "detected" ? await loaded.compose?.() : undefined;
  if (compose?.config && !hasErrors(compose)) return detectedChoice(compose.config, mode);

  if (!config) return { unasked: false, findings: [] };
  if (mode === "false") return { config, reason: "this run starts no stack", unasked: false, findings: [] };
  const isAsked = origin !== "detected" || mode === "true";
  if (!isAsked && mode === "auto" && config.format !== "compose") {
    const reason = `the scripts in \`${config.file}\` run only once \`stack: true\`, \`config\` or \`extends\` asks for them`;
    return { config, reason, unasked: true, quiet: true, findings: [] };
  }
  if (hasErrors(loaded)) return { config, reason: "the config has errors", unasked: !isAsked, findings: [] };
  if (!isAsked) return detectedChoice(config, mode);
  const asked = { ...config, compose: config.compose && { ...config.compose, asked: true as const } };
  return { config: asked, unasked: false, findings: [] };
}

function hasErrors({ findings }: Translation): boolean {
  return findings.some(({ severity }) => severity === "error");
}

/** A config that was merely found is started if it stays within itself. */
function detectedChoice(config: StackConfig, mode: StackMode): Choice {
  const unasked = mode === "auto";
  if (unasked && config.services.length === 0) {
    return { config, reason: "it has no service to start", unasked, quiet: true, findings: [] };
  }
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
