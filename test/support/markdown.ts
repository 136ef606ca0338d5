import { micromark } from "micromark";
import { gfm, gfmHtml } from "micromark-extension-gfm";

/** A comment as HTML. Raw HTML passes through, so that a test sees whatever escaped into it. */
export function toHtml(markdown) {
  return micromark(markdown, { allowDangerousHtml: true, extensions: [gfm()], htmlExtensions: [gfmHtml()] });
}

export const linksIn = (markdown) => [...toHtml(markdown).matchAll(/<a href="([^"]*)"/g)].map(([, url]) => url);
