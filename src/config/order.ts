import type { Service } from "./model.js";

/** Puts each service after those that it depends on, and otherwise keeps their order. A cycle is cut, and reported. */
export function startOrder<T extends Service>(services: readonly T[]): { order: T[]; cycles: T[][] } {
  const byName = new Map(services.map((service) => [service.name, service]));
  const order = new Set<T>();
  const path: T[] = [];
  const cycles: T[][] = [];

  function visit(service: T): void {
    if (order.has(service)) return;
    if (path.includes(service)) {
      cycles.push([...path.slice(path.indexOf(service)), service]);
      return;
    }
    path.push(service);
    for (const name of service.dependsOn ?? []) {
      const dependency = byName.get(name);
      if (dependency) visit(dependency);
    }
    path.pop();
    order.add(service);
  }

  services.forEach(visit);
  return { order: [...order], cycles };
}
