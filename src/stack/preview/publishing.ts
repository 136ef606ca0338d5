/** What every preview that a reviewer can open is told. */
export interface Publishing {
  ttlMs: number;
  auth?: { username: string; password: string };
  /** Asked at the last moment: why the preview is no longer wanted, if it is not. */
  objection: () => Promise<string | undefined>;
}
