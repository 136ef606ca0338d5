import type { Finding } from "../report/finding.js";

/** Loads only the rendering that is asked for. */
export async function renderFindingsAs(output: "markdown" | "sarif", findings: readonly Finding[]): Promise<string> {
  if (output === "sarif") return (await import("../report/sarif.js")).renderSarif(findings);
  const { renderComment } = await import("../report/markdown.js");
  return renderComment({ version: 1, findings: [...findings], repository: "", sha: "", key: "" });
}
