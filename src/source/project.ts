import { realpathSync, statSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import { Failure } from "../report/failure.js";
import { directoryTree } from "./directory.js";
import { gitDirectory } from "./git.js";
import type { Project } from "./tree.js";

/** The project is the folder that `directory` names, else the git root above `cwd`, else `cwd` itself. */
export function openProject(cwd: string, directory?: string): Promise<Project> {
  return new Promise((done) => {
    const start = realFolder(resolve(cwd, directory ?? ""), directory ?? cwd);
    const gitRoot = findGitRoot(start);
    const root = gitRoot ?? start;
    const git = gitRoot !== undefined;
    const folder = directory ? relative(root, start).split(sep).join("/") : "";
    done({ tree: directoryTree(root, git), root, directory: folder, git });
  });
}

function realFolder(path: string, asGiven: string): string {
  const failure = (cause?: unknown) =>
    new Failure(`\`${asGiven}\` is not a folder. Name the folder that holds the project.`, {
      type: "ProjectDetectionError",
      cause,
    });
  try {
    if (statSync(path).isDirectory()) return realpathSync.native(path);
  } catch (error) {
    throw failure(error);
  }
  throw failure();
}

function findGitRoot(folder: string): string | undefined {
  if (gitDirectory(folder) !== undefined) return folder;
  return dirname(folder) === folder ? undefined : findGitRoot(dirname(folder));
}
