import { parseArgs } from "node:util";
import { didYouMean } from "../contract/hints.js";
import { UsageError, type Arguments, type Command, type Option, type Program } from "./program.js";

export const BUILT_IN: Readonly<Record<string, Option>> = {
  help: { short: "h", help: "Show this help" },
  version: { short: "V", help: "Show the version" },
};

export type Request =
  { kind: "run"; command: Command; args: Arguments } | { kind: "help"; topic: string } | { kind: "version" };

interface Given {
  name: string;
  rawName: string;
  value: string | undefined;
  inlineValue: boolean | undefined;
}

/** Options may stand before or after the command. Throws `UsageError`. */
export function readArguments(program: Program, argv: readonly string[]): Request {
  const options = new Map(Object.entries({ ...program.options, ...BUILT_IN }));
  const { words, given, commandLine } = split(program, options, argv);
  const values = (option: string) => given.filter(({ name }) => name === option).map(({ value }) => value ?? "");
  const has = (option: string) => values(option).length > 0;

  if (has("version")) return { kind: "version" };
  if (words[0] === "help") return help(program, words.slice(1));
  if (has("help")) return help(program, words);
  if (words.length === 0 && !has("dry-run")) {
    for (const option of given) checkOption(option, options);
    throw new UsageError(`Name a command: ${firstWords(program).join(", ")}.`);
  }

  const command = findCommand(program, words.length > 0 ? words : [program.dryRun]);
  if (!command) throw unknownCommand(program, words, given, options);
  const operands = words.slice(command.name.split(" ").length);
  if (command.help) {
    for (const option of given) {
      checkOption(option, options);
      if (!program.common.includes(option.name) && !command.options?.includes(option.name)) {
        throw new UsageError(`\`${program.name} ${command.name}\` does not take \`${option.rawName}\`.`);
      }
    }
    checkOperands(program, command, operands, commandLine);
  }
  const value = (option: string) => values(option).at(-1);
  return { kind: "run", command, args: { command: command.name, operands, commandLine, has, value, values } };
}

export function takesValue(option: Option): boolean {
  return option.value !== undefined || option.choices !== undefined;
}

function split(program: Program, options: ReadonlyMap<string, Option>, argv: readonly string[]) {
  const types = [...options].map(([name, option]) => {
    const type = takesValue(option) ? "string" : "boolean";
    return [name, { type, ...(option.short !== undefined && { short: option.short }) }] as const;
  });
  // Not strict, because Node's own messages suggest nothing and know no commands.
  const { tokens } = parseArgs({ args: [...argv], options: Object.fromEntries(types), strict: false, tokens: true });
  const words: string[] = [];
  const given: Given[] = [];
  for (const token of tokens) {
    const runs = findCommand(program, words)?.runs;
    if (token.kind === "option") given.push(token);
    else if (token.kind === "option-terminator") {
      if (runs) return { words, given, commandLine: argv.slice(token.index + 1) };
    } else if (runs === "always") return { words, given, commandLine: argv.slice(token.index) };
    else words.push(token.value);
  }
  return { words, given, commandLine: [] };
}

function findCommand(program: Program, words: readonly string[]): Command | undefined {
  return program.commands.find(({ name }) => name.split(" ").every((word, index) => word === words[index]));
}

function listed(program: Program): string[] {
  return program.commands.filter((command) => command.help).map(({ name }) => name);
}

function firstWords(program: Program): string[] {
  return [...new Set(listed(program).map((name) => name.replace(/ .*/, "")))];
}

function help(program: Program, words: readonly string[]): Request {
  const command = findCommand(program, words);
  if (command) return { kind: "help", topic: command.help ? command.name : "" };
  const [first = ""] = words;
  if (first === "" || firstWords(program).includes(first)) return { kind: "help", topic: first };
  throw unknownCommand(program, words, [], new Map());
}

function unknownCommand(
  program: Program,
  words: readonly string[],
  given: readonly Given[],
  options: ReadonlyMap<string, Option>,
): UsageError {
  // The value of a misspelt option looks like a command, so the option is the thing to report.
  for (const option of given) checkOption(option, options);
  const [first = "", second] = words;
  const family = listed(program).filter((name) => name.startsWith(`${first} `));
  if (family.length === 0) {
    return new UsageError(`There is no command \`${first}\`.${didYouMean(first, firstWords(program))}`);
  }
  const seconds = family.map((name) => name.slice(first.length + 1));
  const hint = second === undefined ? "" : didYouMean(second, seconds);
  return new UsageError(`\`${program.name} ${first}\` needs one of: ${seconds.join(", ")}.${hint}`);
}

function checkOption({ name, rawName, value, inlineValue }: Given, options: ReadonlyMap<string, Option>): void {
  const option = options.get(name);
  if (!option) {
    const known = [...options].filter(([, { help }]) => help !== undefined).map(([long]) => `--${long}`);
    throw new UsageError(`There is no option \`${rawName}\`.${name.length > 1 ? didYouMean(rawName, known) : ""}`);
  }
  if (!takesValue(option)) {
    if (value !== undefined) throw new UsageError(`\`${rawName}\` takes no value.`);
    return;
  }
  if (value === undefined || (!inlineValue && /^-./.test(value))) {
    throw new UsageError(`\`${rawName}\` needs a value: ${option.choices?.join(", ") ?? option.value ?? ""}.`);
  }
  if (option.choices && !option.choices.includes(value)) {
    const choices = option.choices.join(", ");
    throw new UsageError(`\`${rawName}\` must be one of: ${choices}.${didYouMean(value, option.choices)}`);
  }
}

function checkOperands(
  program: Program,
  command: Command,
  operands: readonly string[],
  commandLine: readonly string[],
): void {
  const name = `\`${program.name} ${command.name}\``;
  const expected = command.operands ?? [];
  const absent = expected[operands.length];
  const extra = operands[expected.length];
  if (absent !== undefined && !absent.startsWith("[")) throw new UsageError(`${name} needs ${absent}.`);
  if (extra !== undefined) {
    const hint = command.runs ? " Put `--` before a command to run." : "";
    throw new UsageError(`${name} does not take \`${extra}\`.${hint}`);
  }
  if (command.runs === "always" && commandLine.length === 0) {
    throw new UsageError(`${name} needs a command to run, after \`--\`.`);
  }
}
