import { YAML } from "../lexer.js";
import type { Facts, Language, Source, Usage } from "../model.js";
import { isUpperName, upperSnake } from "../names.js";

/** The variables that Spring binds to a property such as `mail.smtp-host`. */
export function relaxed(property: string): string[] {
  return [...new Set([property.replaceAll("-", "").replace(/\W/g, "_").toUpperCase(), upperSnake(property)])];
}

function readBound(property: string, offset: number, facts: Facts): void {
  for (const name of relaxed(property)) facts.reads.push({ name, offset, need: "default", weak: true });
}

/** `${NAME}`, `${NAME:default}` and HOCON's `${?NAME}`. `start` is where the text stands in its file. */
export function readProperties(text: string, start: number, facts: Facts): void {
  for (const { 1: optional, 2: name = "", 3: fallback, index } of text.matchAll(
    /\$\{(\?)?([\w.-]{1,200})(?=:([^}\n]{0,200})|\})/g,
  )) {
    const isOptional = optional !== undefined || fallback === "" || fallback === "#{null";
    const usage: Usage = isOptional
      ? { need: "optional" }
      : {
          need: fallback === undefined ? "required" : "default",
          fallback: fallback?.includes("{") ? undefined : fallback,
        };
    if (isUpperName(name)) facts.reads.push({ ...usage, name, offset: start + index });
    else readBound(name, start + index, facts);
  }
}

const MAX_NESTING = 12;

/** A variable can override any property that the file sets. */
function readKeys({ code }: Source, facts: Facts): void {
  let parents: { indent: number; key: string }[] = [];
  for (const { 1: indent = "", 2: key = "", index } of code.matchAll(/^( *)([A-Za-z][\w.-]{0,200}) *[:=]/gm)) {
    parents = [
      ...parents.filter((parent) => parent.indent < indent.length).slice(-MAX_NESTING),
      { indent: indent.length, key },
    ];
    readBound(parents.map((parent) => parent.key).join("."), index, facts);
  }
}

export const spring: Language = {
  files:
    /(?:^|\/)(?:application[\w-]*\.(?:ya?ml|properties|conf)|resources\/(?:bootstrap[\w-]*\.(?:ya?ml|properties)|reference\.conf))$/,
  trigger: /[:=]/g,
  syntax: () => YAML,
  scan(source, facts) {
    readProperties(source.code, 0, facts);
    readKeys(source, facts);
  },
};
