import { type Document, isMapping, type Parsed, valueAt } from "../../../source/document.js";
import type { Tree } from "../../../source/tree.js";
import { readYaml } from "../../../source/yaml.js";

const REPLACED_WHOLE = ["infrastructure", "runner.compose", "provisioner.compute.ssh"];

/** The file with its `local` overlay on top. The `remote` one describes other machines. */
export async function readWithOverlay(tree: Tree, file: string): Promise<Parsed | undefined> {
  const base = await readYaml(tree, file);
  const overlay = await readYaml(tree, file.replace(/(\.ya?ml)?$/, ".local$1"));
  if (!base || !overlay) return base;

  const problems = [...base.problems, ...overlay.problems];
  const [under, over] = [base.document, overlay.document];
  if (!under || !over) return { problems };
  const document: Document = {
    ...under,
    value: merge(under.value, over.value, []),
    at: (path) =>
      (path.length > 0 && depthIn(over.value, path) >= Math.max(1, depthIn(under.value, path)) ? over : under).at(path),
  };
  return { document, problems };
}

function merge(base: unknown, overlay: unknown, path: readonly string[]): unknown {
  const isEmpty =
    overlay === undefined || overlay === null || overlay === "" || (Array.isArray(overlay) && overlay.length === 0);
  if (isEmpty) return base;
  if (!isMapping(base) || !isMapping(overlay) || REPLACED_WHOLE.includes(path.join("."))) return overlay;
  const merged = new Map(Object.entries(base));
  for (const [key, value] of Object.entries(overlay))
    merged.set(key, merge(merged.get(key), value, [...path, key]) ?? null);
  return Object.fromEntries(merged);
}

/** How many steps of the path the value has. */
function depthIn(value: unknown, path: readonly PropertyKey[]): number {
  return path.findLastIndex((_, index) => valueAt(value, path.slice(0, index + 1)) !== undefined) + 1;
}
