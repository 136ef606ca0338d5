import { contractYaml } from "../../../drift/infer/yaml.js";
import { inferContract } from "../../../drift/infer/infer.js";
import { Failure } from "../../../report/failure.js";
import type { Options } from "../options.js";
import { printResult } from "../output.js";
import { openWorkspace } from "../workspace.js";

export async function run(options: Options): Promise<number> {
  const { project } = await openWorkspace(options);
  const inference = await inferContract(project);
  const { templates, variables, unused, undocumented, findings } = inference;
  if (findings.length > 0) throw new Failure("An env template cannot be read.", { findings });
  const contract = contractYaml(inference);
  return printResult(options, {
    ok: true,
    findings: [],
    data: () => ({
      contract: `${contract}\n`,
      templates,
      variables: variables.map(({ name }) => name),
      unused,
      undocumented,
    }),
    text: () => contract,
  });
}
