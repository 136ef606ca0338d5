import {
  after,
  blockEnd,
  blocks,
  bracketed,
  codeIn,
  endOf,
  entriesAt,
  stringAt,
  BLOCK_LIMIT,
  type Range,
} from "../expression.js";
import type { Facts, Need, Source, Usage } from "../model.js";
import { isUpperName } from "../names.js";
import { defaultAt, defaultIn, typeIn } from "../usage.js";

const OPTIONAL = /\b(?:optional|nullish)\b|\brequiredWhen\b|\.when\(/;
const VALIDATOR = /^(?:[zv]\s*\.|Env\.schema\.|envField\.|(?:envalid\.)?(?:str|bool|num|port|host|url|email|json)\()/;

/** zod, Joi, yup, valibot, envalid, Adonis and Astro spell these few things almost alike. */
function usageOf(source: Source, rule: Range): Usage {
  const code = codeIn(source, rule);
  const type = typeIn(code.includes(".int(") ? "int" : code);
  const given = defaultIn(source, rule, /\.(?:default|catch|prefault)\(|\bdefault:/);
  if (given) return { ...given, type };
  // What a validator of the project's own does with an unset variable cannot be told.
  const plain: Need = VALIDATOR.test(code) ? "required" : /^(?:Joi|joi|yup)\b/.test(code) ? "optional" : "unknown";
  return { need: OPTIONAL.test(code) ? "optional" : code.includes(".required(") ? "required" : plain, type };
}

/** A rule that the file defines once and then uses by name. */
function definitionOf(source: Source, rule: Range, definitions: ReadonlyMap<string, number>): Usage | undefined {
  const start = definitions.get(/^\w+/.exec(codeIn(source, rule))?.[0] ?? "");
  return start === undefined ? undefined : usageOf(source, { start, end: blockEnd(source.code, start) });
}

function objectReader(source: Source, facts: Facts): (open: number) => void {
  let definitions: ReadonlyMap<string, number> | undefined;
  return (open) => {
    definitions ??= new Map(
      [...source.code.matchAll(/\bconst (\w+) =\s*(?:\([^()]{0,100}\) =>\s*)?/g)].map((match) => [
        match[1] ?? "",
        endOf(match),
      ]),
    );
    for (const entry of entriesAt(source, open).filter(({ key }) => isUpperName(key))) {
      const own = usageOf(source, entry);
      const usage = (own.need === "unknown" ? definitionOf(source, entry, definitions) : undefined) ?? own;
      facts.reads.push({ ...usage, name: entry.key, offset: entry.offset, schema: true });
    }
  };
}

const PARSES_ENVIRONMENT =
  /(?:[pP]arse(?:Async)?|validate(?:Sync)?)\(\s*(?:\w+,\s*)?(?:\{\s*\.\.\.)?(?:process|import\.meta|Bun|Deno)\.env\b(?![.[?])/;
/** A schema of such a name is parsed with the environment, if need be in another file. */
const SETTINGS_SCHEMA = /^env(?!elope)|Env(?!elope|ironment)|^(?:app|server)?(?:[cC]onfig|[sS]ettings)(?:Schema)?$/;
const SCHEMA_OBJECT =
  /(?:\b(\w{1,60})(?: *=|:)\s*\w{1,20}\s*)?\.(?:object|strictObject|looseObject|extend|keys)\(\s*\{/g;

/** The keys of a schema that the environment is parsed with are reads. */
export function readSchemas(source: Source, facts: Facts): void {
  const { code, file } = source;
  const readObject = objectReader(source, facts);
  for (const call of blocks(code, /\b(?:createEnv|cleanEnv|parseEnv|Env\.create|Env\.rules)\(/g)) {
    for (const argument of bracketed(code, endOf(call) - 1, BLOCK_LIMIT).items) {
      if (code[argument.start] !== "{") continue;
      readObject(argument.start);
      for (const section of entriesAt(source, argument.start)) {
        if (/^(?:server|client|shared)$/.test(section.key) && code[section.start] === "{") {
          readObject(section.start);
        }
      }
    }
  }

  if (code.includes("bject(")) {
    const isForEnvironment = PARSES_ENVIRONMENT.test(code) || /(?:^|[/.-])env(?:\.\w+){1,2}$/.test(file);
    for (const object of blocks(code, SCHEMA_OBJECT)) {
      const isNamedSo = SETTINGS_SCHEMA.test(object[1] ?? "");
      const isNests = object[1] === "validationSchema" && code.includes("ConfigModule");
      if (isForEnvironment || isNamedSo || isNests) readObject(endOf(object) - 1);
    }
  }

  if (code.includes("envField.")) {
    for (const schema of blocks(code, /\bschema:\s*\{/g)) readObject(endOf(schema) - 1);
  }

  if (!source.text.includes("convict")) return;
  for (const option of code.matchAll(/\benv:\s*(?=")/g)) {
    const name = stringAt(source, endOf(option)) ?? "";
    const start = Math.max(0, option.index - 400);
    const open = start + code.slice(start, option.index).lastIndexOf("{");
    const fallback = after(source, { start: open, end: bracketed(code, open).end }, /\bdefault:/);
    const usage: Usage = fallback === undefined ? { need: "unknown" } : defaultAt(source, fallback);
    if (isUpperName(name)) facts.reads.push({ ...usage, name, offset: option.index });
  }
}
