import type { Compose, PortBlock, Service, StackConfig, Token } from "../../model.js";
import type { Cursor } from "../../stack-file/cursor.js";
import type { Reading } from "./reading.js";

export interface ComposeParts extends Pick<StackConfig, "preview"> {
  compose?: Compose;
  services: readonly Service[];
  ports: readonly PortBlock[];
}

/** The Compose files that a tool runs; by default the project's own. */
export async function composeParts(
  files: readonly string[] | undefined,
  { at }: Cursor,
  { project, findings }: Reading,
): Promise<ComposeParts & { portVariables: ReadonlyMap<string, Token> }> {
  const { findComposeFiles, readCompose } = await import("../../compose/read.js");
  const found = files ?? (await findComposeFiles(project));
  if (found.length === 0) return { services: [], ports: [], portVariables: new Map() };

  const { compose, services, ports, portVariables, preview, ...read } = await readCompose(project, found, { at });
  findings.push(...read.findings);
  return {
    compose,
    services,
    ports,
    portVariables,
    preview: preview === undefined ? undefined : { service: preview, at },
  };
}
