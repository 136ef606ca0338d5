import { isCounted, isMasked, looksRandom } from "./judge.js";

/** Formats that only a live credential has. Test-mode, publishable and browser keys are left out on purpose. */
const FORMATS: readonly (readonly [what: string, pattern: RegExp])[] = [
  ["an AWS access key", /\b(?:AKIA|ASIA)([A-Z\d]{16})\b/],
  ["a GitHub token", /\b(?:gh[pousr]_|github_pat_)(\w{36,})/],
  ["a GitLab token", /\bglpat-([\w-]{20,})/],
  ["a Slack token", /\b(?:xox[abprs]|xapp-\d)-(\w{8,}-[\w-]{16,})/],
  ["a Slack webhook", /\bhooks\.slack\.com\/services\/T\w+\/B\w+\/(\w{20,})/],
  ["a Discord webhook", /\bdiscord(?:app)?\.com\/api\/webhooks\/\d+\/([\w-]{60,})/],
  ["a live Stripe key", /\b[sr]k_live_([A-Za-z\d]{20,})/],
  ["an Anthropic key", /\bsk-ant-[a-z]+\d\d-([\w-]{40,})/],
  ["an OpenAI key", /\bsk-(?:(?:proj|svcacct|admin)-|(?=\w{20}T3BlbkFJ))([\w-]{40,})/],
  ["a Google client secret", /\bGOCSPX-([\w-]{28})/],
  ["a SendGrid key", /\bSG\.([\w-]{22}\.[\w-]{43})/],
  ["an npm token", /\bnpm_([A-Za-z\d]{36})\b/],
  ["a PyPI token", /\bpypi-AgE([\w-]{50,})/],
  ["a Docker Hub token", /\bdckr_pat_([\w-]{27,})/],
  ["a DigitalOcean token", /\bdo[opr]_v1_([\da-f]{64})/],
  ["a Hugging Face token", /\bhf_([A-Za-z\d]{34,})/],
  ["a Shopify token", /\bshp(?:at|ca|pa|ss)_([\da-f]{32})/],
  ["a Supabase secret key", /\b(?:sb_secret_|sbp_)([\w-]{30,})/],
];
const PRIVATE_KEY = /-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----(?:\s|\\n){0,100}([A-Za-z\d+/]{60,})/g;

export interface Token {
  what: string;
  value: string;
  offset: number;
}

/** `illustrative` is for templates and development files, where made-up tokens and throwaway keys are at home. */
export function findTokens(text: string, illustrative: boolean): Token[] {
  const isReal = (body: string) =>
    !isMasked(body) && !/your|dummy|fake/i.test(body) && !(illustrative && isCounted(body));
  const tokens = FORMATS.flatMap(([what, pattern]) =>
    [...text.matchAll(new RegExp(pattern, "g"))]
      .filter(([, body = ""]) => isReal(body))
      .map((match) => ({ what, value: match[0], offset: match.index })),
  );
  for (const { 1: value = "", index: offset } of illustrative ? [] : text.matchAll(PRIVATE_KEY)) {
    if (looksRandom(value)) tokens.push({ what: "a private key", value, offset });
  }
  return tokens;
}
