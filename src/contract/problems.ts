import { finding, type Finding, type Place } from "../report/finding.js";
import { asFindings, type Problem } from "../source/problem.js";

/** The Python envctl's `error.details.category`. */
export type Category =
  | "root_contract_not_found"
  | "invalid_yaml"
  | "unreadable_contract"
  | "invalid_top_level_shape"
  | "invalid_variable_shape"
  | "validation_failed"
  | "invalid_import_path"
  | "contract_import_cycle"
  | "forbidden_root_contract_import"
  | "duplicate_variable_definition";

/** A contract error as the Python envctl describes it. `field` is a dotted path, such as `variables.A.type`. */
export interface Issue {
  category: Category;
  field: string;
  finding: Finding;
}

type Details = Place & Pick<Finding, "message" | "fix" | "variable" | "scope">;

/** Collects what is wrong with a contract, so that one run reports all of it. */
export interface Problems {
  issues: Issue[];
  warnings: Finding[];
  error: (category: Category, path: readonly string[], details: Details) => void;
  warn: (details: Details) => void;
  /** Takes over what a reader found. */
  add: (category: Category, path: readonly string[], problems: readonly Problem[]) => void;
}

export function collectProblems(): Problems {
  const issues: Issue[] = [];
  const warnings: Finding[] = [];
  const keep = (category: Category, path: readonly string[], found: Finding) => {
    const variable = path[0] === "variables" ? path[1] : undefined;
    const item = variable === undefined ? found : { ...found, variable };
    if (item.severity === "error") issues.push({ category, field: path.join("."), finding: item });
    else warnings.push(item);
  };
  return {
    issues,
    warnings,
    error: (category, path, details) => keep(category, path, finding("contract-error", details)),
    warn: (details) => void warnings.push(finding("contract-warning", details)),
    add(category, path, problems) {
      if (problems.length === 0) return;
      for (const item of asFindings(problems, "contract")) keep(category, path, item);
    },
  };
}
