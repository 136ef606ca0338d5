import { Environment, Interpreter, type Node, parse, tokenize, type Value } from "@huggingface/jinja";
import { messageOf } from "../../../report/failure.js";
import type { Template } from "../../model.js";
import { split } from "../../template.js";
import { text } from "../translation/reading.js";
import type { Filter } from "./filters.js";

const MAX_SOURCE = 100_000;
const MAX_VALUE = 4096;
const MAX_RANGE = 1000;
/** For a whole file, in characters of output; a step of the interpreter costs about as much as twenty. */
const FUEL = 4_000_000;
const STEP = 20;

/** The engine's own filters whose result is bounded by the size of their input. */
const BOUNDED = new Set(
  "abs bool capitalize default first float int items join last length list lower map rejectattr replace reverse selectattr sort string title trim unique upper".split(
    " ",
  ),
);
/** worktrunk has these too. */
const UNSUPPORTED = new Set(
  "attr batch chain count d dictsort e escape format groupby indent lines max min pprint reject round safe select slice sum tojson urlencode zip".split(
    " ",
  ),
);

const RAW = /\{%-?\s*raw\s*-?%\}([^]*?)(?:\{%-?\s*endraw\s*-?%\}|$)/g;
/** The engine has no tests that take an argument, but it has methods for the two that suit a branch's name. */
const AFFIX_TEST = /(?<![\w.])([\w.]{1,80}) +is +(not +)?(start|end)ingwith *\(/g;
const TEST_WITH_ARGUMENT = /\bis +(?:not +)?(\w+) *\(/;
const TAG = /\{[{%][^]*?(?:[%}]\}|$)/g;
const PRINTED = /\0(\d+)\0/g;

/** `ours`: worktrunk itself would have rendered it. `unknown`: the variable or filter that does not exist. */
export class TemplateError extends Error {
  constructor(
    message: string,
    readonly ours = false,
    readonly unknown?: string,
  ) {
    super(message);
  }
}

export type Render = (source: string, variables: Record<string, unknown>) => Template;

/** Renders Jinja into the author's own text, with a `text` token for each printed value. */
export function renderer(filters: ReadonlyMap<string, Filter>): Render {
  const budget = { fuel: FUEL, sourceLength: 0 };
  return (source, variables) => {
    budget.sourceLength = source.length;
    try {
      if (source.length > MAX_SOURCE) throw new Error(`it is longer than ${MAX_SOURCE} characters`);
      const quoted = source.replaceAll("\0", "").replace(RAW, (_, raw: string) => `{{ ${JSON.stringify(raw)} }}`);
      const program = parse(tokenize(quoted.replace(TAG, withoutTests)));
      const environment = new Environment();
      const globals = { true: true, false: false, none: null, True: true, False: false, None: null, range };
      for (const [name, value] of Object.entries({ ...globals, ...variables })) environment.set(name, value);

      const interpreter = new BoundedInterpreter(environment, new Set(printing(program)), filters, budget);
      return split(interpreter.run(program).toString(), PRINTED, ([, index]) =>
        text(interpreter.printed[Number(index)] ?? ""),
      );
    } catch (error) {
      throw error instanceof TemplateError ? error : new TemplateError(messageOf(error).replace(/\.$/, ""));
    }
  };
}

function withoutTests(tag: string): string {
  // What was a raw block is now a string.
  if (tag.startsWith('{{ "')) return tag;
  const rewritten = tag.replace(AFFIX_TEST, "$2$1.$3swith(");
  const [, name] = TEST_WITH_ARGUMENT.exec(rewritten.replace(/"[^"]*"|'[^']*'/g, "")) ?? [];
  if (name !== undefined) throw new TemplateError(`the test \`${name}\` is not supported here`, true);
  return rewritten;
}

function range(first: number, second?: number): number[] {
  const [start, stop] = second === undefined ? [0, first] : [first, second];
  if (stop - start > MAX_RANGE) throw new Error(`a range has more than ${MAX_RANGE} items`);
  return Array.from({ length: stop - start }, (_, index) => start + index);
}

/** The statements whose value goes into the output. */
function printing({ body = [], alternate = [], defaultBlock = [] }: Node): Node[] {
  return [...body, ...alternate, ...defaultBlock].flatMap((node) => {
    if (node.type === "If" || node.type === "For") return printing(node);
    return node.type === "Macro" ? [] : [node];
  });
}

function valueOf(plain: unknown): Value {
  return new Environment().set("value", plain);
}

function nameOf(node: Node | undefined): string {
  if (node?.object) return `${nameOf(node.object)}.${nameOf(node.property)}`;
  return typeof node?.value === "string" ? node.value : node ? nameOf(node.operand ?? node.callee) : "";
}

class BoundedInterpreter extends Interpreter {
  readonly printed: string[] = [];

  constructor(
    environment: Environment,
    private readonly printers: ReadonlySet<Node>,
    private readonly filters: ReadonlyMap<string, Filter>,
    private readonly budget: { fuel: number; sourceLength: number },
  ) {
    super(environment);
  }

  override evaluate(node: Node | undefined, environment: Environment): Value {
    if (!node || node.type === "Program") return super.evaluate(node, environment);
    const value = this.filtered(node, environment) ?? super.evaluate(node, environment);
    this.pay(value, node);
    if (!this.printers.has(node)) return value;
    return valueOf(`\0${this.printed.push(this.asText(value, node)) - 1}\0`);
  }

  private filtered({ filter, operand }: Node, environment: Environment): Value | undefined {
    if (!filter) return undefined;
    const name = nameOf(filter);
    const own = this.filters.get(name);
    if (own && operand) {
      const input = this.asText(this.evaluate(operand, environment), operand);
      return valueOf(own(input, this.evaluate(filter.args?.[0], environment).value));
    }
    if (BOUNDED.has(name)) return undefined;
    if (UNSUPPORTED.has(name)) throw new TemplateError(`the filter \`${name}\` is not supported here`, true);
    throw new TemplateError(`the filter \`${name}\` does not exist`, false, name);
  }

  private asText(value: Value, node: Node): string {
    if (value.type !== "UndefinedValue") return value.type === "NullValue" ? "" : value.toString();
    if (node.type === "SelectExpression") return "";
    const name = nameOf(node);
    if (name.startsWith("vars.")) throw new TemplateError(`\`${name}\` is kept on a developer's machine`, true);
    throw new TemplateError(`\`${name}\` is not defined`, false, name);
  }

  private pay(value: Value, node: Node): void {
    const pending: unknown[] = [value];
    let size = 0;
    while (pending.length > 0 && size <= MAX_VALUE) {
      const item = pending.pop();
      size += typeof item === "string" ? item.length : 1;
      if (Array.isArray(item) || item instanceof Map) for (const child of item.values()) pending.push(child);
      else if (typeof item === "object" && item !== null && "value" in item) pending.push(item.value);
    }
    // Loops and macros copy their text without a step, so each item and each call pays for the whole source.
    const items = Array.isArray(value.value) || value.value instanceof Map ? [...value.value.keys()].length : 0;
    const copies = items + (node.type.startsWith("Call") ? 1 : 0);
    this.budget.fuel -= STEP + size + copies * this.budget.sourceLength;
    if (size > MAX_VALUE) throw new Error(`a value is larger than ${MAX_VALUE} characters`);
    if (this.budget.fuel < 0) throw new Error("it takes too many steps");
  }
}
