import { getState, saveState } from "@actions/core";

// The runner hands these to the same action's post step, and to nothing else.
const INSTANCE = "instance_v1";
const LINK = "link_v1";

/** A tunnel's address in a comment. */
export interface Link {
  pr: number;
  key: string;
  url: string;
}

export function saveInstance(instance: string): void {
  saveState(INSTANCE, instance);
}

export function savedInstance(): string | undefined {
  return getState(INSTANCE) || undefined;
}

export function saveLink(link: Link | undefined): void {
  saveState(LINK, link ? `${link.pr} ${link.url} ${link.key}` : "");
}

export function savedLink(): Link | undefined {
  const [, pr, url, key = ""] = /^(\d+) (\S+) ?(.*)$/.exec(getState(LINK)) ?? [];
  return url === undefined ? undefined : { pr: Number(pr), key, url };
}
