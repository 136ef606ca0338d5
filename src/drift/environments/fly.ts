import { keysOf, placeOf, rootOf, textOf, type SourceKind } from "./supply.js";

const PLATFORM = ["FLY_APP_NAME", "FLY_MACHINE_ID", "FLY_ALLOC_ID", "FLY_REGION", "FLY_IMAGE_REF", "PRIMARY_REGION"];

export const fly: SourceKind = {
  recognises: (document) =>
    /(^|[/.-])fly([.-][\w.-]+)?\.toml$/.test(document.file) ||
    (document.file.endsWith(".toml") && textOf(rootOf(document), "app") !== undefined),
  read: (documents) =>
    documents.map(rootOf).map((root) => ({
      names: [...keysOf(root, "env"), ...keysOf(root, "build", "args"), ...PLATFORM],
      at: placeOf(root, "env"),
    })),
};
