import { BUILT_IN, takesValue } from "./arguments.js";
import type { Command, Program } from "./program.js";

/** `topic` is a command's name, the first word of several commands, or empty for the whole program. */
export function renderHelp(program: Program, topic: string): string {
  const command = program.commands.find(({ name }) => name === topic);
  if (command?.help) {
    return [
      `${command.help.summary}.\n`,
      `Usage: ${program.name} ${usage(command)}\n`,
      optionTable(program, [...(command.options ?? []), ...program.common, "help"]),
      `Example:\n  ${command.help.example}\n`,
    ].join("\n");
  }
  const rows = program.commands
    .filter(({ name }) => topic === "" || name.startsWith(`${topic} `))
    .flatMap((item) => (item.help ? [[usage(item), item.help.summary] as const] : []));
  return [
    `${program.summary}.\n`,
    `Usage: ${program.name} COMMAND [OPTIONS]\n`,
    table("Commands", rows),
    optionTable(program, [...program.common, "help", "version"]),
    `\`${program.name} COMMAND --help\` shows a command's own options and an example.\n`,
  ].join("\n");
}

function usage({ name, operands = [], runs }: Command): string {
  const commandLine = runs && { always: "-- CMD", optionally: "[-- CMD]" }[runs];
  return [name, ...operands, ...(commandLine ? [commandLine] : [])].join(" ");
}

function optionTable(program: Program, names: readonly string[]): string {
  const rows = names.flatMap((name) => {
    const option = program.options[name] ?? BUILT_IN[name];
    if (option?.help === undefined) return [];
    const short = option.short === undefined ? "    " : `-${option.short}, `;
    const value = takesValue(option) ? ` ${option.value ?? option.choices?.join("|") ?? ""}` : "";
    return [[`${short}--${name}${value}`, option.help] as const];
  });
  return table("Options", rows);
}

function table(title: string, rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return `${title}:\n${rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join("")}`;
}
