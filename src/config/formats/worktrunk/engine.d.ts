// The package's own declarations import without file extensions, which NodeNext resolution cannot follow.
declare module "@huggingface/jinja" {
  export interface Node {
    type: string;
    /** An identifier's name, or a literal's value. */
    value?: unknown;
    body?: Node[];
    alternate?: Node[];
    defaultBlock?: Node[];
    operand?: Node;
    filter?: Node;
    callee?: Node;
    args?: Node[];
    object?: Node;
    property?: Node;
  }

  export interface Value {
    type: string;
    value: unknown;
    toString(): string;
  }

  export class Environment {
    set(name: string, value: unknown): Value;
  }

  export class Interpreter {
    constructor(environment: Environment);
    run(program: Node): Value;
    evaluate(node: Node | undefined, environment: Environment): Value;
  }

  export function tokenize(source: string): unknown[];
  export function parse(tokens: unknown[]): Node;
}
