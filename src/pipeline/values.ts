import type { Selection } from "../contract/model.js";
import { resolveValues } from "../contract/resolve.js";
import type { Plan, Variables } from "../plan/model.js";
import { type Provision, sampleProvisions } from "../plan/sample.js";
import { type Finding, identity } from "../report/finding.js";
import type { Side } from "./sides.js";

const NOTHING: Provision = { values: new Map(), unknown: new Set() };

/** The contract's values for a part of the stack, given what the stack provides to that part. */
export function variablesOf({ contract, sources }: Side, selection: Selection | undefined): Variables {
  return (provided) => {
    const values = contract && sources ? resolveValues(contract, sources, { provided, selection }).values : [];
    return new Map([...values].map(([name, { value }]) => [name, value]));
  };
}

/** Values that the stack config spells out are as public as a default, unless the contract insists otherwise. */
export function providedSecrets({ contract }: Side, plan: Plan | undefined): string[] {
  const written = [plan?.env ?? [], ...(plan?.services ?? []).map(({ env }) => env)].flatMap((env) => [...env]);
  return written.flatMap(([name, template]) =>
    contract?.variables.get(name)?.markedSensitive && template.length === 1 && typeof template[0] === "string"
      ? [template[0]]
      : [],
  );
}

/**
 * Checks the contract against what each service will get. A value must be valid wherever it arrives, but is missing
 * only when it arrives nowhere, since the contract does not say which service needs which variable.
 */
export function checkValues(side: Side, plan: Plan | undefined, selection: Selection | undefined): Finding[] {
  const { contract, sources } = side;
  if (!contract || !sources) return [];
  const provisions = plan ? sampleProvisions(plan, variablesOf(side, selection)) : [NOTHING];
  const unchecked = new Set([...provisions.flatMap(({ unknown }) => [...unknown]), ...(plan?.compose?.provides ?? [])]);
  const provided = new Set(provisions.flatMap(({ values }) => [...values.keys()]));

  const found = new Map<string, { first: Finding; services: (string | undefined)[] }>();
  for (const { service, values } of provisions) {
    for (const item of resolveValues(contract, sources, { provided: values, selection }).findings) {
      const name = item.variable ?? "";
      const isMissing = item.rule === "missing-variable";
      if (isMissing && provided.has(name)) continue;
      if (unchecked.has(name) && (isMissing || (item.rule === "invalid-value" && values.has(name)))) continue;
      const { first = item, services = [] } = found.get(identity(item)) ?? {};
      found.set(identity(item), { first, services: [...services, service] });
    }
  }
  return [...found.values()].map(({ first, services }) =>
    first.rule === "invalid-value" && services.length < provisions.length ? forServices(first, services) : first,
  );
}

function forServices(item: Finding, services: readonly (string | undefined)[]): Finding {
  const names = services.flatMap((name) => (name === undefined ? [] : [`\`${name}\``]));
  return names.length === 0
    ? item
    : { ...item, message: `${item.message} That is what ${names.join(" and ")} would get.` };
}
