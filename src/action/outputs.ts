import { exportVariable, setOutput } from "@actions/core";
import type { Stack } from "../stack/start.js";
import type { Context } from "./context.js";

const PLAIN_NAME = /^[A-Za-z_]\w*$/;

/** Names with which a repository's file could choose what later steps run, or where they send their credentials. */
const STEERING = [
  /^(PATH|PATHEXT|COMSPEC|HOME|SHELL|SHELLOPTS|BASHOPTS|ENV|IFS|CDPATH|PS4|PROMPT_COMMAND|ZDOTDIR|TMPDIR|CI)$/i,
  /^(LD|DYLD|BASH|RUNNER|ACTIONS|INPUT|STATE|GIT|GH|DOCKER|XDG|NPM_CONFIG|YARN|PIP|WT_ACTION)_/i,
  /^GITHUB_(ACTION|ACTOR|API_URL|ENV$|EVENT|GRAPHQL|JOB|OUTPUT|PATH|REPOSITORY|RUN_|SERVER|SHA|STATE|STEP|TOKEN|WORK)/i,
  /^GITHUB_((BASE_|HEAD_)?REF)/i,
  /^NODE_(OPTIONS|PATH|EXTRA_CA_CERTS|TLS_REJECT_UNAUTHORIZED)$/i,
  /^(PYTHON(PATH|HOME|STARTUP|WARNINGS)|PERL5?(LIB|OPT)|RUBY(LIB|OPT)|GOFLAGS|RUSTC_WRAPPER|CLASSPATH)$/i,
  /^(_JAVA_OPTIONS|JAVA_TOOL_OPTIONS|JDK_JAVA_OPTIONS|DOTNET_STARTUP_HOOKS|PSMODULEPATH|GCONV_PATH|GLIBC_TUNABLES)$/i,
  /^((HTTPS?|ALL|NO)_PROXY|SSL_CERT_(FILE|DIR)|(CURL|REQUESTS)_CA_BUNDLE|OPENSSL_CONF|SSH_(ASKPASS|AUTH_SOCK))$/i,
];

/** Tells the job's later steps where the stack is. Without a stack they are told nothing, never an inherited address. */
export function shareStack({ inputs, log }: Context, stack: Stack | undefined): void {
  setOutput("urls", JSON.stringify(Object.fromEntries(stack?.urls ?? [])));
  if (!stack) return;
  setOutput("stack-id", stack.identity.id);
  setOutput("preview-url", stack.previewUrl ?? "");
  setOutput("database-url", stack.databaseUrl ?? "");
  if (!inputs["export-env"]) return;

  const refused: string[] = [];
  for (const [name, value] of stack.variables) {
    if (PLAIN_NAME.test(name) && !STEERING.some((pattern) => pattern.test(name))) exportVariable(name, value);
    else if (process.env[name] !== value) refused.push(`\`${name}\``);
  }
  if (refused.length > 0) {
    const why = "such a name could change how later steps run. Set it in the workflow if they need it.";
    log.annotate("warning", `\`export-env\` leaves out ${refused.join(", ")}: ${why}`);
  }
}
