/** V8 works out a literal's `\p{...}` sets as soon as it reads the script, whether or not the run needs them. */
function onFirstUse(source: string): (text: string) => boolean {
  let pattern: RegExp | undefined;
  return (text) => (pattern ??= new RegExp(source, "u")).test(text);
}

/** These take the letters and digits of any script. */
export const hasLetter = onFirstUse(String.raw`\p{L}`);
export const areLetters = onFirstUse(String.raw`^\p{L}+$`);
export const areDigits = onFirstUse(String.raw`^\p{Nd}+$`);

export function isAscii(text: string): boolean {
  return !/[\x80-\uffff]/.test(text);
}
